// A ticket lock with both counters in one word. It holds. With -D CARRY the unlock adds to the
// whole word, so the low half's wrap skips a ticket, which nobody then serves.
//
// expect -n 3 sc,tso: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
// expect -n 3 sc,tso: fcfs=holds
// expect -D CARRY sc: deadlock-freedom=violated
#include <picklock.h>
#ifndef HALF
#define HALF uint16_t
#endif

enum { BITS = 8 * sizeof(HALF) };
shared union {
    uint32_t both;
    HALF serving;
} word;

void lock(int me) {
    uint32_t drawn = fetch_add(&word.both, 1U << BITS);
    doorway();
    HALF mine = drawn >> BITS;
    for (HALF now = drawn; now != mine; now = word.serving) spin();
}

void unlock(int me) {
#ifdef CARRY
    fetch_add(&word.both, 1);
#else
    fetch_add(&word.serving, 1);
#endif
}
