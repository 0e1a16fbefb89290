// Where the bit-fields of an object's structures lie, from its DWARF.
#ifndef PICKLOCK_FRONTEND_OBJECT_DEBUG_BIT_FIELDS_H
#define PICKLOCK_FRONTEND_OBJECT_DEBUG_BIT_FIELDS_H

#include "frontend/object/debug_entries.h"
#include "guest/guest.h"

typedef ARRAY(BitField) BitFields;

// Adds those that a pointer or a local variable can lead to, and those of each global variable.
void debug_bit_fields_list(const DebugInfo *info, BitFields *fields);

#endif
