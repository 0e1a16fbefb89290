// Memory that was never written.
#ifndef PICKLOCK_GUEST_MEMORY_UNWRITTEN_H
#define PICKLOCK_GUEST_MEMORY_UNWRITTEN_H

#include "guest/stepping/step.h"

// For bytes of the thread's own stack.
void unwritten_fill(Range bytes);

#endif
