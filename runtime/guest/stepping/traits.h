// Some faithfulness costs states, and is given only to the threads that turn out to need it. A
// thread has a trait once some run has shown the need; the search then starts over.
#ifndef PICKLOCK_GUEST_STEPPING_TRAITS_H
#define PICKLOCK_GUEST_STEPPING_TRAITS_H

#include "guest/stepping/step.h"

typedef enum Trait {
    TRAIT_DISGUISES_POINTERS, // it shows others its stack by values that are not plain addresses
    TRAIT_SPLITS_POINTERS,    // it does so even by small values
    TRAIT_REUSES_BLOCKS,      // it allocates after it has freed
} Trait;

// The host keeps a trait among the shared parts of stacks, as an empty range that is in no stack.
static inline uint64_t trait_address(uint32_t thread, Trait trait) {
    return record_address(thread) + trait;
}

static inline bool has_trait(uint32_t thread, Trait trait) {
    for (size_t index = 0; index < guest.shared_stack_count; index++)
        if (guest.shared_stack[index].address == trait_address(thread, trait)) return true;
    return false;
}

static inline void require_trait(uint32_t thread, Trait trait) {
    if (!has_trait(thread, trait))
        guest_stop(OPERATION_EXTEND, EXTENSION_SHARED_STACK, trait_address(thread, trait), 0, 0);
}

#endif
