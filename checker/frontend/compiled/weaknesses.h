// Notes what a program's operations leave to the memory model; see Weakness.
#ifndef PICKLOCK_FRONTEND_COMPILED_WEAKNESSES_H
#define PICKLOCK_FRONTEND_COMPILED_WEAKNESSES_H

#include "frontend/machine/machine.h"

// Gives the operation's Weaknesses. `is_mixed` is as atomic_bytes.h has it.
uint32_t weaknesses_of(const Operation *operation, bool is_mixed);

#endif
