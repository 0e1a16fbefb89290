// Atomic sections: while a thread is inside one, no other moves.
#ifndef PICKLOCK_GUEST_MEMORY_SECTIONS_H
#define PICKLOCK_GUEST_MEMORY_SECTIONS_H

#include "guest/stepping/step.h"

// From the next operation on. Sections nest.
static inline void section_open(void) { guest.block->section_depth++; }

static inline void section_close(void) {
    if (guest.block->section_depth > 0 && --guest.block->section_depth == 0)
        guest.block->section_steps = 0;
}

// A section of the user's own, which is a fence at both ends as a lock is.
void section_begin(void);
void section_end(void);

#endif
