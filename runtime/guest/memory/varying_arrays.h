// The running thread's arrays of variable length, and its blocks from alloca().
#ifndef PICKLOCK_GUEST_MEMORY_VARYING_ARRAYS_H
#define PICKLOCK_GUEST_MEMORY_VARYING_ARRAYS_H

#include "guest/stepping/step.h"

typedef struct VaryingArray {
    ArrayLink next;
    uint32_t start; // its map_offset()
    uint32_t size;
    uint32_t variable;
} VaryingArray;

// The stack has just grown from `earlier_stack`. Gives the array with its gap.
Range varying_arrays_add(const Birth *birth, uint64_t size, uint64_t earlier_stack);

// The stack has shrunk. True if that has ended some.
bool varying_arrays_prune(void);

// The one that holds the address, or in whose gap it lies; or NULL.
const VaryingArray *varying_arrays_find(uint64_t address);

#endif
