// Dekker's lock with the weakest memory orders. It has no update, so it cannot do without seq_cst.
//
// expect c11: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
#include <picklock.h>
#include <stdatomic.h>

THREAD_LIMIT(2);

atomic_bool wants[2];
atomic_int turn;

void lock(int me) {
    // This store and the load after it are seq_cst, so that two threads cannot miss each other.
    atomic_store_explicit(&wants[me], true, memory_order_seq_cst);
    while (atomic_load_explicit(&wants[1 - me], memory_order_seq_cst)) {
        // Relaxed, here and below: `turn` only decides who gives way.
        if (atomic_load_explicit(&turn, memory_order_relaxed) == me) continue;
        // Release: the other thread may enter on this `false`, and must come after this thread's
        // last critical section.
        atomic_store_explicit(&wants[me], false, memory_order_release);
        while (atomic_load_explicit(&turn, memory_order_relaxed) != me) spin();
        // Seq_cst, as the first store is.
        atomic_store_explicit(&wants[me], true, memory_order_seq_cst);
    }
}

void unlock(int me) {
    atomic_store_explicit(&turn, 1 - me, memory_order_relaxed);
    // Release, to hand the critical section on.
    atomic_store_explicit(&wants[me], false, memory_order_release);
}
