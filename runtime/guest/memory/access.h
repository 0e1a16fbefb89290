// Every touch of the user's memory goes through here. Private memory is touched at once, shared
// memory by an operation, and anything else fails.
#ifndef PICKLOCK_GUEST_MEMORY_ACCESS_H
#define PICKLOCK_GUEST_MEMORY_ACCESS_H

#include "guest/memory/shared.h"

// Whether the thread may touch these bytes without an operation. Fails if nobody may touch them.
bool access_is_private(uint64_t address, uint32_t size, bool writes);

// Whether this is the word by which C++ knows that a local static has been made.
bool access_is_of_guard(uint64_t address);

// Readies the bytes for an operation, by sharing them if they are private. Fails if they are dead.
void access_share(uint64_t address, uint32_t size);

// For shared bytes: whether their heap block or stack frame still exists.
bool access_is_alive(uint64_t address, uint32_t size);

// How many bytes there are from a live address to the end of its variable or block; on
// another thread's stack, where that is not known, UINT64_MAX. Fails if the address is not live.
uint64_t access_room(uint64_t address);

// Whether the slot starts with these contents. If that is still open, it does from now on.
bool access_settle_contents(HeapPlace place, SlotContents wish);

// Whether the address is in a large block that nobody has written or can know of, and that can
// therefore be taken to be all zeros.
bool access_is_blank(uint64_t address);

// The most bytes, of `size`, that one access at `address` can take.
uint32_t access_piece_size(uint64_t address, uint64_t size);

// At most one aligned word each.
// The flags of a call's access to a variable of the user's, such as a deadline. It can race. Where
// orders are heeded a race lies between two steps of the trace, so it must be shown.
static inline uint32_t on_behalf_of_call(void) {
    return FLAG_PLAIN | (guest.heeds_orders ? FLAG_CALL : FLAG_HIDDEN);
}

uint64_t access_load(uint64_t address, uint32_t size, uint32_t flags);
void access_store(uint64_t address, uint32_t size, uint64_t value, uint32_t flags);

// A load of a value that the library acts on, and which must therefore have been written.
uint64_t access_use(uint64_t address, uint32_t size, uint32_t flags);

// Gives the old value. guest.answer has the variant, until the next operation.
uint64_t access_update(uint64_t address, uint32_t size, UpdateKind kind, uint64_t operand,
                       uint64_t expected, uint32_t flags);

// Fails if an object of this size overruns its block or global. The models use only a few words of
// a pthread object, but the real calls use all of it.
void access_require_fit(uint64_t object, uint32_t size);

void access_fence(MemoryOrder order);

// A fence that traces do not show. With ORDER_RELAXED it is a step that orders nothing.
void hidden_fence(MemoryOrder order);

#endif
