// Memory that was never written holds a *filling*, the same in every byte. Copies carry it along by
// themselves, through registers and shared memory alike. Wherever code does more with a value than
// copy it, the value is compared with the filling. The host then makes sure that the program has
// not come by such a value honestly; see frontend/compiled/origins.c.
#ifndef PICKLOCK_GUEST_MEMORY_UNWRITTEN_H
#define PICKLOCK_GUEST_MEMORY_UNWRITTEN_H

#include "guest/stepping/step.h"

// For real memory. `variable` is its number, or zero for a heap block.
void unwritten_fill(Range bytes, uint32_t variable);

// These two count a use, and say whether the thread must stop at it.
bool unwritten_is_suspected(uint64_t value, uint32_t size, uint32_t site);
bool unwritten_is_suspected_at(uint64_t address, uint32_t guard);

// `address` is where the value was found, or zero.
_Noreturn void unwritten_fail(uint64_t address);

// For a value that the library acts on. It is given back.
static inline uint64_t unwritten_check(uint64_t value, uint32_t size, uint64_t address) {
    if (unwritten_is_suspected(value, size, guest.block->site)) unwritten_fail(address);
    return value;
}

// For an address that leads nowhere. It may be that of a member or an element.
void unwritten_check_pointer(uint64_t address);

#endif
