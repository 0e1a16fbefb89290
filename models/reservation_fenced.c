// Two-thread priorities, with a flag that announces the drawing, fenced for TSO.
//
// Source: the bakery for two threads; see L. Lamport, "A New Solution of Dijkstra's Concurrent
// Programming Problem", Communications of the ACM 17(8), 1974.
//
// One fence shows the flag before the tickets are read, and one shows the ticket before the waiting
// starts. Under both models it then behaves as reservation.c does under SC.
//
// expect -n 2 sc,tso: mutual-exclusion=holds deadlock-freedom=holds livelock-freedom=holds
// expect -n 2 sc,tso: starvation-freedom=holds fcfs=holds bypass=1
#include <picklock.h>

THREAD_LIMIT(2);
shared long priority[2];
shared bool interested[2];

static bool outranks(int other, int me) {
    return priority[other] != 0 &&
           (priority[other] < priority[me] || (priority[other] == priority[me] && other < me));
}

void lock(int me) {
    int other = 1 - me;
    interested[me] = true;
    fence();
    priority[me] = priority[other] + 1;
    interested[me] = false;
    fence();
    doorway();
    while (interested[other]) spin();
    while (outranks(other, me)) spin();
}

void unlock(int me) { priority[me] = 0; }
