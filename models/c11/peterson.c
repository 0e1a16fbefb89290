// Peterson's lock with the weakest memory orders for its loads and stores.
//
// expect c11: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
#include <picklock.h>
#include <stdatomic.h>

THREAD_LIMIT(2);

atomic_bool wants[2];
atomic_int victim;

void lock(int me) {
    // Relaxed: the exchange below publishes it.
    atomic_store_explicit(&wants[me], true, memory_order_relaxed);
    // An exchange and not a store, so that the later of two reads the earlier. With release and
    // acquire, the later thread then knows that the other wants the lock, and nothing need be
    // seq_cst.
    atomic_exchange_explicit(&victim, me, memory_order_acq_rel);
    doorway();
    // Both acquire: either may be the read that shows the other's critical section to be over.
    while (atomic_load_explicit(&wants[1 - me], memory_order_acquire) &&
           atomic_load_explicit(&victim, memory_order_acquire) == me)
        spin();
}

void unlock(int me) {
    // Release, to hand the critical section on.
    atomic_store_explicit(&wants[me], false, memory_order_release);
}
