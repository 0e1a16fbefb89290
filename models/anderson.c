// Anderson's array lock: a ticket lock in which each waiter has its own slot.
//
// Source: T. E. Anderson, "The Performance of Spin Lock Alternatives for Shared-Memory
// Multiprocessors", IEEE Transactions on Parallel and Distributed Systems 1(1), 1990.
//
// It is first come, first served under both models, and needs no fence beyond its fetch-and-add.
// The counter has 64 bits. One that wraps would do only if THREADS is a power of two: otherwise the
// wrap gives two threads in a row the same slot.
//
// expect -n 2 sc,tso: mutual-exclusion=holds deadlock-freedom=holds livelock-freedom=holds
// expect -n 2 sc,tso: starvation-freedom=holds fcfs=holds bypass=1
// expect -n 3 sc,tso: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
// expect -n 3 sc,tso: fcfs=holds bypass=2
#include <picklock.h>

shared bool may_enter[THREADS] = {true};
shared uint64_t next_place;
int slot_of[THREADS];

void lock(int me) {
    int slot = (int)(fetch_add(&next_place, 1) % THREADS);
    doorway();
    while (!may_enter[slot]) spin();
    may_enter[slot] = false;
    slot_of[me] = slot;
}

void unlock(int me) { may_enter[(slot_of[me] + 1) % THREADS] = true; }
