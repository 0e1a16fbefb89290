// Atomic accesses of more than one word, and at most two. Each word is an operation of its own, and
// an atomic section keeps the two together, so narrower accesses can be mixed with them.
#ifndef PICKLOCK_GUEST_MEMORY_WIDE_H
#define PICKLOCK_GUEST_MEMORY_WIDE_H

#include "guest/memory/access.h"

__extension__ typedef unsigned __int128 Wide;

static inline Wide wide_of(uint64_t high, uint64_t low) { return (Wide)high << 64 | low; }

Wide wide_load(uint64_t address, uint32_t size, uint32_t flags);

// Gives the old value. After a compare-exchange, guest.answer has the variant.
Wide wide_update(uint64_t address, uint32_t size, UpdateKind kind, Wide operand, Wide expected,
                 uint32_t flags);

#endif
