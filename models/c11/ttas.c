// Test-and-test-and-set with the weakest memory orders: the wait needs none.
//
// expect c11: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=violated
// expect -n 3 c11: mutual-exclusion=holds deadlock-freedom=holds
#include <picklock.h>
#include <stdatomic.h>

atomic_bool held;

void lock(int me) {
    // Acquire: this is the access that takes over from the last holder.
    while (atomic_exchange_explicit(&held, true, memory_order_acquire)) {
        // Relaxed: it only says when to try again, and an old value costs only time.
        while (atomic_load_explicit(&held, memory_order_relaxed)) spin();
    }
}

void unlock(int me) {
    // Release, so that the critical section is over for the next exchange.
    atomic_store_explicit(&held, false, memory_order_release);
}
