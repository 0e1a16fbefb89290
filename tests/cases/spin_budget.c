// A lock that spins, then yields, then sleeps, on a count of its tries. It holds.
// With -D GIVES_UP it walks in after the last of them.
//
// expect sc: starvation-freedom=violated
// expect sc,tso: mutual-exclusion=holds deadlock-freedom=holds livelock-freedom=holds
// expect -D GIVES_UP sc: mutual-exclusion=violated
#include <picklock.h>
#include <sched.h>
#include <unistd.h>
#ifndef SPINS
#define SPINS 100000
#endif

shared int held;

void lock(int me) {
    for (long tries = 0; held || test_and_set(&held); tries++) {
        if (tries < SPINS)
            spin();
        else if (tries < 2 * SPINS)
            sched_yield();
#ifdef GIVES_UP
        else
            return;
#else
        else
            usleep(100);
#endif
    }
}

void unlock(int me) { held = 0; }
