// The guards save the flags on a thread's stack. After some instructions no manual says what they
// are, so the shadow cannot either. One file implements this for each processor.
#ifndef PICKLOCK_FRONTEND_MACHINE_UNDEFINED_FLAGS_H
#define PICKLOCK_FRONTEND_MACHINE_UNDEFINED_FLAGS_H

#include <stdbool.h>
#include <stdint.h>

bool may_differ_in_undefined_flags(uint64_t word, uint64_t other_word);

#endif
