// The MCS queue lock with the weakest memory orders.
//
// expect c11: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds fcfs=holds
#include <picklock.h>
#include <stdatomic.h>

typedef struct Node {
    struct Node *_Atomic next;
    atomic_bool waits;
} Node;

Node nodes[THREADS];
Node *_Atomic tail;

void lock(int me) {
    Node *mine = &nodes[me];
    // Relaxed: the exchange below publishes it.
    atomic_store_explicit(&mine->next, NULL, memory_order_relaxed);
    // Release, so that the NULL cannot land after a successor's link. Acquire, to learn of the
    // predecessor's NULL, or to come after the last holder if the queue is empty.
    Node *ahead = atomic_exchange_explicit(&tail, mine, memory_order_acq_rel);
    doorway();
    if (ahead == NULL) return;
    // Relaxed: the link below publishes it.
    atomic_store_explicit(&mine->waits, true, memory_order_relaxed);
    // Release, so that `true` cannot land after the predecessor's `false`.
    atomic_store_explicit(&ahead->next, mine, memory_order_release);
    // Acquire, to come after the predecessor's critical section.
    while (atomic_load_explicit(&mine->waits, memory_order_acquire)) spin();
}

void unlock(int me) {
    Node *mine = &nodes[me];
    Node *expected = mine;
    // Release, for the next thread that finds the queue empty. A failure hands nothing over.
    if (atomic_compare_exchange_strong_explicit(&tail, &expected, NULL, memory_order_release,
                                                memory_order_relaxed))
        return;
    Node *behind = NULL;
    // Acquire, to learn of the successor's `true` before writing over it.
    while ((behind = atomic_load_explicit(&mine->next, memory_order_acquire)) == NULL) spin();
    // Release, to hand the critical section on.
    atomic_store_explicit(&behind->waits, false, memory_order_release);
}
