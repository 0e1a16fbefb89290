// The test-and-set lock with exponential back-off.
//
// Source: T. E. Anderson, "The Performance of Spin Lock Alternatives for Shared-Memory
// Multiprocessors", IEEE Transactions on Parallel and Distributed Systems 1(1), 1990.
//
// Waiting longer after each failure eases contention and changes no verdict: a thread can still
// starve.
//
// expect -n 2 sc,tso: mutual-exclusion=holds deadlock-freedom=holds livelock-freedom=holds
// expect -n 2 sc,tso: starvation-freedom=violated
// expect -n 3 sc,tso: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=violated
#include <picklock.h>

enum { LONGEST_DELAY = 1024 };
shared bool held;

void lock(int me) {
    int delay = 1;
    while (test_and_set(&held)) {
        for (int k = 0; k < delay; k++) spin();
        if (delay < LONGEST_DELAY) delay *= 2;
    }
}

void unlock(int me) { held = false; }
