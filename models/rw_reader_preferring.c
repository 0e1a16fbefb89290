// A reader-writer spin lock that prefers readers, with a trylock.
//
// Source: J. M. Mellor-Crummey and M. L. Scott, "Scalable Reader-Writer Synchronization for
// Shared-Memory Multiprocessors", PPoPP, 1991.
//
// A reader counts itself in before it waits, so no second writer can pass it. A stream of readers
// can keep a writer out for ever.
//
// expect sc,tso: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=violated
// expect -n 3 sc,tso: mutual-exclusion=holds deadlock-freedom=holds livelock-freedom=holds
// expect-output --property starvation-freedom: , a writer, starves
#include <picklock.h>

enum { WRITER = 1, READER = 2 };
shared int state; // WRITER if one is inside, plus READER for each reader that is in or waiting

bool try_lock(int me) { return compare_and_swap(&state, 0, WRITER); }

void lock(int me) {
    while (!try_lock(me)) spin();
}

void unlock(int me) { fetch_add(&state, -WRITER); }

void read_lock(int me) {
    fetch_add(&state, READER);
    while (state & WRITER) spin();
}

void read_unlock(int me) { fetch_add(&state, -READER); }

CHECK_TRY_LOCK(try_lock);
CHECK_READ_LOCK(read_lock, read_unlock);
