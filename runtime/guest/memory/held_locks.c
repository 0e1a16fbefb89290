#include "guest/memory/held_locks.h"

#include "guest/memory/shared.h"
#include "guest/stepping/traits.h"

enum { LOCK_SIZE = 4 };

static bool can_end(uint64_t address) {
    HeapPlace place;
    uint32_t owner = 0;
    return heap_place_of(address, &place) ? guest.frees : stack_owner(address, &owner);
}

void held_locks_note_use(uint64_t lock) {
    if (can_end(lock)) require_object_trait(lock, OBJECT_IS_LOCK);
}

void held_locks_note_exit(void) {
    for (uint32_t index = 0; index < MAX_READ_LOCKS; index++) {
        const uint32_t offset = guest.block->read_locks[index];
        if (offset != 0 && can_end(MAP_BASE + offset))
            require_object_trait(MAP_BASE + offset, OBJECT_OUTLIVES_READER);
    }
}

void held_locks_note_store(uint64_t address, uint32_t size, uint64_t value) {
    for (uint32_t offset = 0; offset + LOCK_SIZE <= size; offset += LOCK_SIZE)
        if (lock_has_owner(value >> 8 * offset))
            require_object_trait(address + offset, OBJECT_MAY_BE_COPY);
}

bool held_locks_may_be_copy(uint64_t lock) { return has_object_trait(lock, OBJECT_MAY_BE_COPY); }

// A count of readers looks like any other number. So it is trusted only for a reader that has
// ended; one that is still running fails when it unlocks.
static bool is_held(uint64_t lock) {
    const uint64_t state = shared_load(lock, LOCK_SIZE, FLAG_HIDDEN);
    return lock_has_owner(state) || (state != 0 && (state & ~(uint64_t)READERS) == 0 &&
                                     has_object_trait(lock, OBJECT_OUTLIVES_READER));
}

void held_locks_forbid(uint64_t from, uint64_t to) {
    for (uint32_t index = 0; index < MAX_READ_LOCKS; index++) {
        const uint64_t lock = MAP_BASE + guest.block->read_locks[index];
        if (lock >= from && lock < to) guest_fail(FAILURE_DIED_HELD, lock);
    }
    for (size_t index = 0; index < guest.shared_stack_count; index++) {
        const uint64_t lock =
            guest.shared_stack[index].address - object_trait_address(0, OBJECT_IS_LOCK);
        if (lock % LOCK_SIZE == 0 && lock >= from && lock < to && !held_locks_may_be_copy(lock) &&
            is_held(lock))
            guest_fail(FAILURE_DIED_HELD, lock);
    }
}
