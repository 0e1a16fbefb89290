// Memory that was never written holds a *filling*, the same in every byte. Copies carry it along by
// themselves, through registers and shared memory alike. Wherever code does more with a value than
// copy it, the value goes into a digest. If it looks like the filling, the host asks whether
// another filling would have given another digest; see frontend/compiled/origins.c.
#ifndef PICKLOCK_GUEST_MEMORY_UNWRITTEN_H
#define PICKLOCK_GUEST_MEMORY_UNWRITTEN_H

#include "guest/stepping/step.h"

// `variable` is the number of one, or zero for a heap block.
static inline uint64_t unwritten_filling(uint32_t variable) {
    return variable - 1 < guest.trial.flipped ? ~FILLING : FILLING;
}

// For real memory.
void unwritten_fill(Range bytes, uint32_t variable);

// These two note a use, and say whether the thread must stop at it.
bool unwritten_note(uint64_t value, uint32_t size, UseKind kind, uint32_t site);
bool unwritten_note_at(uint64_t address, uint32_t guard);

// `address` is where the value was found, or zero.
_Noreturn void unwritten_fail(uint64_t address);

// For a value that the library has a use for. It is given back.
static inline uint64_t unwritten_check_as(UseKind kind, uint64_t value, uint32_t size,
                                          uint64_t address) {
    if (unwritten_note(value, size, kind, guest.block->site)) unwritten_fail(address);
    return value;
}

static inline uint64_t unwritten_check(uint64_t value, uint32_t size, uint64_t address) {
    return unwritten_check_as(USE_ACTS, value, size, address);
}

// For an address that leads nowhere. It may be that of a member or an element.
void unwritten_check_pointer(uint64_t address);

#endif
