// The fenced bakery with tickets of type `int`, as the textbooks print it.
//
// Source: L. Lamport, "A New Solution of Dijkstra's Concurrent Programming Problem", Communications
// of the ACM 17(8), 1974, which needs tickets without a bound.
//
// If the bakery is never empty for 2^31 rounds, the next ticket overflows and is negative. Its
// holder then ranks first, and enters beside another thread. With --no-overflow, which gives the
// textbook's integers, it holds. bakery_fenced.c has 64-bit tickets.
//
// expect -n 2 sc,tso: mutual-exclusion=violated
// expect-output -n 2: overflows its 32 bits
// expect -n 2 --no-overflow sc,tso: mutual-exclusion=holds starvation-freedom=holds fcfs=holds
#include <picklock.h>

shared bool choosing[THREADS];
shared int ticket[THREADS];

void lock(int me) {
    choosing[me] = true;
    fence();
    int highest = 0;
    for (int k = 0; k < THREADS; k++) {
        int seen = ticket[k];
        if (seen > highest) highest = seen;
    }
    int mine = highest + 1;
    ticket[me] = mine;
    choosing[me] = false;
    fence();
    doorway();
    for (int k = 0; k < THREADS; k++) {
        if (k == me) continue;
        while (choosing[k]) spin();
        int theirs;
        while ((theirs = ticket[k]) != 0 && (theirs < mine || (theirs == mine && k < me))) spin();
    }
}

void unlock(int me) { ticket[me] = 0; }
