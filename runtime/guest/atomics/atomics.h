// What the atomics of one word share with those of two.
#ifndef PICKLOCK_GUEST_ATOMICS_ATOMICS_H
#define PICKLOCK_GUEST_ATOMICS_ATOMICS_H

#include "guest/memory/access.h"

// From one of the __ATOMIC constants.
MemoryOrder atomic_order(uint32_t constant);

// What the prelude has said of the compare-exchange that is about to be made.
typedef struct Comparison {
    UpdateKind kind;
    uint32_t flags; // its two orders
} Comparison;

Comparison atomic_take_comparison(void);

#endif
