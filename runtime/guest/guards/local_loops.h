// Loops that touch no shared memory, and so would never let the checker see their thread again.
#ifndef PICKLOCK_GUEST_GUARDS_LOCAL_LOOPS_H
#define PICKLOCK_GUEST_GUARDS_LOCAL_LOOPS_H

#include <stdint.h>

// Called before each backward jump, with its guard.
void local_loops_watch(uint64_t stack_pointer, uint32_t guard);

#endif
