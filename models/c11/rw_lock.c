// A reader-writer spin lock in one word, with the weakest memory orders.
//
// expect c11: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=violated
// expect -n 3 --property mutual-exclusion,deadlock-freedom c11: mutual-exclusion=holds
// expect -n 3 --property mutual-exclusion,deadlock-freedom c11: deadlock-freedom=holds
#include <picklock.h>
#include <stdatomic.h>

enum { WRITER = -1 };

atomic_int readers; // or WRITER

void lock(int me) {
    for (int expected = 0;; expected = 0) {
        // Acquire, to come after the last writer and all readers since. A failure takes nothing.
        if (atomic_compare_exchange_weak_explicit(&readers, &expected, WRITER, memory_order_acquire,
                                                  memory_order_relaxed))
            return;
        spin();
    }
}

void unlock(int me) {
    // Release, for readers and writers alike.
    atomic_store_explicit(&readers, 0, memory_order_release);
}

void read_lock(int me) {
    for (;;) {
        // Relaxed: it is only a guess, which the compare-exchange tests.
        int seen = atomic_load_explicit(&readers, memory_order_relaxed);
        // Acquire, to come after the last writer.
        if (seen != WRITER &&
            atomic_compare_exchange_weak_explicit(&readers, &seen, seen + 1, memory_order_acquire,
                                                  memory_order_relaxed))
            return;
        spin();
    }
}

void read_unlock(int me) {
    // Release, though a reader writes nothing: its reads must be over before the next writer
    // starts.
    atomic_fetch_sub_explicit(&readers, 1, memory_order_release);
}

CHECK_READ_LOCK(read_lock, read_unlock);
