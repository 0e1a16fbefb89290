// A spin lock with no memory order at all. It is right on x86, and wrong in C.
//
// expect sc,tso: mutual-exclusion=holds
// expect c11: mutual-exclusion=violated
#include <picklock.h>
#include <stdatomic.h>

atomic_bool held;

void lock(int me) {
    while (atomic_exchange_explicit(&held, true, memory_order_relaxed)) spin();
}

void unlock(int me) { atomic_store_explicit(&held, false, memory_order_relaxed); }
