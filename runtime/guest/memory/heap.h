// What a thread's start needs of the heap.
#ifndef PICKLOCK_GUEST_MEMORY_HEAP_H
#define PICKLOCK_GUEST_MEMORY_HEAP_H

// Picks the order in which freed blocks come back, if that matters and is still open. A created
// thread has its creator's instead.
void heap_settle_reuse(void);

#endif
