// GCC reads a bit-field by loading the whole word around it, and then throws the rest away. That
// rest may be an ordinary member, which another thread is free to write.
#ifndef PICKLOCK_GUEST_GUARDS_BIT_FIELDS_H
#define PICKLOCK_GUEST_GUARDS_BIT_FIELDS_H

#include "guest/stepping/step.h"

// The part of an instruction's read that the source asked for. It is all of it, unless the read is
// of the bit-field that a hook has named.
Range bit_fields_narrow(Range read);

#endif
