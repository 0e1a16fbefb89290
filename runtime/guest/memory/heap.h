// What a thread's start needs of the heap.
#ifndef PICKLOCK_GUEST_MEMORY_HEAP_H
#define PICKLOCK_GUEST_MEMORY_HEAP_H

#include "guest/address_map.h"

// Picks the order in which freed blocks come back, if that matters and is still open. A created
// thread has its creator's instead.
void heap_settle_reuse(void);

// A mapping is a block of whole pages, full of zeros, that free() does not take.
uint64_t heap_map(uint64_t size);
bool heap_is_mapped(HeapPlace place);
void heap_unmap(HeapPlace place);

#endif
