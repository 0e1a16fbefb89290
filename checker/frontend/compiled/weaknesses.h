// Notes what a program's operations leave to the memory model; see Weakness.
#ifndef PICKLOCK_FRONTEND_COMPILED_WEAKNESSES_H
#define PICKLOCK_FRONTEND_COMPILED_WEAKNESSES_H

#include "frontend/machine/machine.h"

// What is known of variables like a count of references, by the `int`s that they overlap.
typedef struct Counts {
    Interner updated;           // by an unconditional update that is acq_rel
    Interner touched_otherwise; // by an atomic access that is neither that nor such a seq_cst one
} Counts;

// Gives the operation's Weaknesses. `is_mixed` is as atomic_bytes.h has it.
uint32_t weaknesses_of(const Operation *operation, bool is_mixed, Counts *counts);
void weaknesses_release(Counts *counts);

#endif
