// Under c11 a lock's threads change places only if they are alike in their orders too.
//
// A waiter watches the owner's own flag, and may lag behind it for as long as that thread comes
// back: expect -n 3 c11: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=violated
//
// One thread does not release:
// expect -n 3 -DWEAKER=2 c11: mutual-exclusion=violated
#include <picklock.h>
#include <stdatomic.h>

#ifndef WEAKER
#define WEAKER THREADS
#endif

static atomic_int owner; // threads count from 1
static atomic_bool is_busy[THREADS];

void lock(int me) {
    for (int seen = 0; !atomic_compare_exchange_strong_explicit(
             &owner, &seen, me + 1, memory_order_acquire, memory_order_relaxed);
         seen = 0)
        while (atomic_load_explicit(&is_busy[seen - 1], memory_order_relaxed)) spin();
    atomic_store_explicit(&is_busy[me], true, memory_order_relaxed);
}

void unlock(int me) {
    atomic_store_explicit(&is_busy[me], false, memory_order_relaxed);
    atomic_exchange_explicit(&owner, 0, me == WEAKER ? memory_order_relaxed : memory_order_release);
}
