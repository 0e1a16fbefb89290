// Some faithfulness costs states, and is given only to the threads that turn out to need it. A
// thread has a trait once some run has shown the need; the search then starts over.
#ifndef PICKLOCK_GUEST_STEPPING_TRAITS_H
#define PICKLOCK_GUEST_STEPPING_TRAITS_H

#include "guest/stepping/step.h"

typedef enum Trait {
    TRAIT_DISGUISES_POINTERS, // it shows others its stack by values that are not plain addresses
    TRAIT_SPLITS_POINTERS,    // it does so even by small values
    TRAIT_REUSES_BLOCKS,      // it allocates after it has freed
    TRAIT_SHARES_FUTEXES,   // thread 0 has it if any thread makes a futex call that is not private
    TRAIT_HAS_CLOSED_PARTS, // a part of its shared frames is at times in no live variable
    TRAIT_IS_CANCELLED,
    TRAIT_WAKES_JOINERS, // a thread that may be cancelled joins it
    TRAIT_CALLS_MEMBARRIER,

    // These are of the whole program.
    TRAIT_FOLLOWS_SEEDS = 64, // see libc/random.c
    TRAIT_EXITS_BADLY,        // see threads/exit_status.h
    TRAIT_EXITS_WELL,
    TRAIT_OUTLIVES_MAIN, // see threads/exit_handlers.c
    TRAIT_REQUEUES,
    TRAIT_SLEEPS_ON_SEMAPHORES,  // a thread that may be cancelled waits on one
    TRAIT_LIBRARY_REUSES_BLOCKS, // see memory/heap.c
} Trait;

// The host keeps a trait among the shared parts of stacks, as an empty range that is in no stack.
static inline uint64_t trait_address(uint32_t thread, Trait trait) {
    return record_address(thread) + trait;
}

static inline bool has_trait_at(uint64_t address) {
    for (size_t index = 0; index < guest.shared_stack_count; index++)
        if (guest.shared_stack[index].address == address) return true;
    return false;
}

static inline void require_trait_at(uint64_t address) {
    if (!has_trait_at(address)) guest_stop(OPERATION_EXTEND, EXTENSION_SHARED_STACK, address, 0, 0);
}

static inline bool has_trait(uint32_t thread, Trait trait) {
    return has_trait_at(trait_address(thread, trait));
}

static inline void require_trait(uint32_t thread, Trait trait) {
    require_trait_at(trait_address(thread, trait));
}

// The first word of a lock or a condition can have traits too. They lie beyond the map.
typedef enum ObjectTrait {
    OBJECT_IS_LOCK,
    OBJECT_MAY_BE_COPY,     // what looks like a held lock has been stored in it
    OBJECT_OUTLIVES_READER, // a thread has ended while it held it for reading
    OBJECT_COUNTS_WAITERS,
} ObjectTrait;

static inline uint64_t object_trait_address(uint64_t object, ObjectTrait trait) {
    return object - object % sizeof(uint32_t) + trait + (UINT64_C(1) << 31);
}

static inline bool has_object_trait(uint64_t object, ObjectTrait trait) {
    return has_trait_at(object_trait_address(object, trait));
}

// The set-up cannot start over.
static inline void require_object_trait(uint64_t object, ObjectTrait trait) {
    if (guest.block->thread != INIT_THREAD) require_trait_at(object_trait_address(object, trait));
}

#endif
