// The ticket lock with the weakest memory orders that are right when tickets come round again.
// Tickets are counted modulo THREADS, so that there is a proof. Most libraries draw a ticket with a
// relaxed update, which C allows to fail once the counter wraps.
//
// expect c11: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds fcfs=holds
// expect -n 3 c11: mutual-exclusion=holds deadlock-freedom=holds
#include <picklock.h>
#include <stdatomic.h>

atomic_int next_ticket;
atomic_int now_serving;

void lock(int me) {
    // Acquire and release: a thread that has been away learns here how far the others have got.
    // Otherwise it could read an old `now_serving` that has the number of its new ticket.
    const int drawn = atomic_fetch_add_explicit(&next_ticket, 1, memory_order_acq_rel);
    doorway();
    // Relaxed: an update passes on what the one before it released.
    if (drawn == THREADS - 1)
        atomic_fetch_sub_explicit(&next_ticket, THREADS, memory_order_relaxed);
    // Acquire, to come after the critical section of the ticket before.
    while (atomic_load_explicit(&now_serving, memory_order_acquire) != drawn % THREADS) spin();
}

void unlock(int me) {
    // Relaxed: only the holder writes it, and the holder has read the newest value.
    const int served = atomic_load_explicit(&now_serving, memory_order_relaxed);
    // Release, to hand the critical section on.
    atomic_store_explicit(&now_serving, (served + 1) % THREADS, memory_order_release);
}
