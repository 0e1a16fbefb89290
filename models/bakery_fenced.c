// Lamport's bakery, fenced for TSO.
//
// Source: L. Lamport, "A New Solution of Dijkstra's Concurrent Programming Problem", Communications
// of the ACM 17(8), 1974.
//
// One fence shows the flag before the tickets are read, and one shows the ticket before the waiting
// starts. Under both models it then behaves as bakery.c does under SC.
//
// expect -n 2 sc,tso: mutual-exclusion=holds deadlock-freedom=holds livelock-freedom=holds
// expect -n 2 sc,tso: starvation-freedom=holds fcfs=holds bypass=1
// expect -n 3 sc,tso: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
// expect -n 3 sc,tso: fcfs=holds bypass=2
#include <picklock.h>

shared bool choosing[THREADS];
shared long ticket[THREADS];

void lock(int me) {
    choosing[me] = true;
    fence();
    long highest = 0;
    for (int k = 0; k < THREADS; k++) {
        long seen = ticket[k];
        if (seen > highest) highest = seen;
    }
    long mine = highest + 1;
    ticket[me] = mine;
    choosing[me] = false;
    fence();
    doorway();
    for (int k = 0; k < THREADS; k++) {
        if (k == me) continue;
        while (choosing[k]) spin();
        long theirs;
        while ((theirs = ticket[k]) != 0 && (theirs < mine || (theirs == mine && k < me))) spin();
    }
}

void unlock(int me) { ticket[me] = 0; }
