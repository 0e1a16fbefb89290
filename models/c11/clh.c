// The CLH queue lock with the weakest memory orders.
//
// expect c11: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds fcfs=holds
#include <picklock.h>
#include <stdatomic.h>

// A thread leaves its node to its successor, and takes its predecessor's. The last is spare.
atomic_bool busy[THREADS + 1];
atomic_int tail = THREADS;

// Only thread `me` touches these.
int own[THREADS];
int ahead[THREADS];

void init(void) {
    for (int thread = 0; thread < THREADS; thread++) own[thread] = thread;
}

void lock(int me) {
    // Relaxed: the exchange below publishes it.
    atomic_store_explicit(&busy[own[me]], true, memory_order_relaxed);
    // Release and acquire, so that no thread reads a `false` from the last use of the node ahead.
    ahead[me] = atomic_exchange_explicit(&tail, own[me], memory_order_acq_rel);
    doorway();
    // Acquire, to come after the predecessor's critical section.
    while (atomic_load_explicit(&busy[ahead[me]], memory_order_acquire)) spin();
}

void unlock(int me) {
    // Release, to hand the critical section on.
    atomic_store_explicit(&busy[own[me]], false, memory_order_release);
    own[me] = ahead[me];
}
