// Notes what a program's operations leave to the memory model; see Weakness.
#ifndef PICKLOCK_FRONTEND_COMPILED_WEAKNESSES_H
#define PICKLOCK_FRONTEND_COMPILED_WEAKNESSES_H

#include "base/interner.h"
#include "frontend/machine/machine.h"

// Gives the operation's Weaknesses. `atomics` has the bytes of each atomic access so far.
uint32_t weaknesses_of(const Operation *operation, Interner *atomics);

#endif
