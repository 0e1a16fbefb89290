// The three-state futex mutex with the weakest memory orders.
//
// expect c11: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=violated
// expect -n 3 c11: mutual-exclusion=holds deadlock-freedom=holds
#include <picklock.h>
#include <stdatomic.h>

enum { FREE, HELD, AWAITED };

atomic_int state;

void lock(int me) {
    int expected = FREE;
    // Acquire, to come after the last holder. A failure takes nothing, so it is relaxed.
    if (atomic_compare_exchange_strong_explicit(&state, &expected, HELD, memory_order_acquire,
                                                memory_order_relaxed))
        return;
    // Acquire: this is the other way to take it. A wake-up cannot stand in, since a thread may
    // never sleep.
    while (atomic_exchange_explicit(&state, AWAITED, memory_order_acquire) != FREE)
        futex_wait(&state, AWAITED);
}

void unlock(int me) {
    // Release, so that the critical section is over for whoever finds it free.
    if (atomic_exchange_explicit(&state, FREE, memory_order_release) == AWAITED)
        futex_wake(&state, 1);
}
