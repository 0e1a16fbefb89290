// The ticket lock with the weakest memory orders.
//
// expect c11: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds fcfs=holds
// expect -n 3 c11: mutual-exclusion=holds deadlock-freedom=holds
#include <picklock.h>
#include <stdatomic.h>

atomic_uint next_ticket;
atomic_uint now_serving;

void lock(int me) {
    // Relaxed: an update always reads the newest value, so no two threads draw the same ticket.
    const unsigned mine = atomic_fetch_add_explicit(&next_ticket, 1, memory_order_relaxed);
    doorway();
    // Acquire, to come after the critical section of the ticket before.
    while (atomic_load_explicit(&now_serving, memory_order_acquire) != mine) spin();
}

void unlock(int me) {
    // Relaxed: only the holder writes it, and the holder has read the newest value.
    const unsigned served = atomic_load_explicit(&now_serving, memory_order_relaxed);
    // Release, to hand the critical section on.
    atomic_store_explicit(&now_serving, served + 1, memory_order_release);
}
