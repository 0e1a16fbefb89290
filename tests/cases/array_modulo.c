// Anderson's lock on a counter that runs free. It holds if SLOTS divides 2^32. Otherwise the wrap
// gives two threads in a row the same slot.
//
// expect -D SLOTS=4 sc,tso: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
// expect -D SLOTS=3 sc: mutual-exclusion=violated
// expect-output -D SLOTS=2 --property mutual-exclusion --memory sc: Proved for 2 threads
// expect -D SLOTS=3 -D COUNT=uint64_t sc,tso: mutual-exclusion=holds deadlock-freedom=holds
// expect -D SLOTS=3 -D COUNT=uint64_t sc,tso: starvation-freedom=holds
#include <picklock.h>
#ifndef SLOTS
#define SLOTS 4
#endif
#ifndef COUNT
#define COUNT unsigned
#endif

shared bool may_enter[SLOTS] = {true};
shared COUNT next_place;
unsigned slot_of[THREADS];

void lock(int me) {
    unsigned slot = (COUNT)fetch_add(&next_place, 1) % SLOTS;
    while (!may_enter[slot]) spin();
    may_enter[slot] = false;
    slot_of[me] = slot;
}

void unlock(int me) { may_enter[(slot_of[me] + 1) % SLOTS] = true; }
