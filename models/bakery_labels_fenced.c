// The bakery with flags and labels that are never reset, fenced for TSO.
//
// Source: M. Herlihy and N. Shavit, "The Art of Multiprocessor Programming", 2008, chapter 2.
//
// One fence shows the flag before the tickets are read, and one shows the ticket before the waiting
// starts. Under both models it then behaves as bakery_labels.c does under SC.
//
// expect -n 2 sc,tso: mutual-exclusion=holds deadlock-freedom=holds livelock-freedom=holds
// expect -n 2 sc,tso: starvation-freedom=holds fcfs=holds bypass=1
// expect -n 3 sc,tso: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
// expect -n 3 sc,tso: fcfs=holds bypass=2
#include <picklock.h>

shared bool flag[THREADS];
shared long label[THREADS];

static bool has_priority(int me, long mine) {
    for (int k = 0; k < THREADS; k++) {
        if (k == me || !flag[k]) continue;
        long theirs = label[k];
        if (theirs < mine || (theirs == mine && k < me)) return false;
    }
    return true;
}

void lock(int me) {
    flag[me] = true;
    fence();
    long highest = 0;
    for (int k = 0; k < THREADS; k++) {
        long seen = label[k];
        if (seen > highest) highest = seen;
    }
    label[me] = highest + 1;
    fence();
    doorway();
    while (!has_priority(me, highest + 1)) spin();
}

void unlock(int me) { flag[me] = false; }
