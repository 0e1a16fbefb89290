// Lamport's bakery with fences, and tickets too wide ever to overflow. Every property holds.
// With -D NO_TIES two threads that draw the same ticket both enter.
//
// expect sc,tso: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds fcfs=holds
// expect -D NO_TIES sc: mutual-exclusion=violated
#include <picklock.h>

shared bool choosing[THREADS];
shared long ticket[THREADS];

static bool is_ahead(int other, int me) {
    long theirs = ticket[other], mine = ticket[me];
#ifdef NO_TIES
    return theirs != 0 && theirs < mine;
#else
    return theirs != 0 && (theirs < mine || (theirs == mine && other < me));
#endif
}

void lock(int me) {
    choosing[me] = true;
    fence();
    long highest = 0;
    for (int k = 0; k < THREADS; k++) {
        long seen = ticket[k];
        if (seen > highest) highest = seen;
    }
    ticket[me] = highest + 1;
    choosing[me] = false;
    fence();
    doorway();
    for (int k = 0; k < THREADS; k++) {
        while (choosing[k]) spin();
        while (k != me && is_ahead(k, me)) spin();
    }
}

void unlock(int me) { ticket[me] = 0; }
