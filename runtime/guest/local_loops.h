// Loops that touch no shared memory, and so would never let the checker see their thread again.
#ifndef PICKLOCK_GUEST_LOCAL_LOOPS_H
#define PICKLOCK_GUEST_LOCAL_LOOPS_H

#include <stdbool.h>
#include <stdint.h>

// Called before each backward jump. `is_closed` says that the code has no way out of the loop.
void local_loops_watch(uint64_t stack_pointer, bool is_closed);

#endif
