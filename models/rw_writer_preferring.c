// A reader-writer spin lock that prefers writers.
//
// Writers queue by ticket, and a count of them holds the readers off. A stream of writers can keep
// a reader out for ever, but no writer starves.
//
// expect sc,tso: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=violated
// expect -n 3 sc: mutual-exclusion=holds deadlock-freedom=holds livelock-freedom=holds
// expect-output --property starvation-freedom: , a reader, starves
#include <picklock.h>

shared unsigned next_ticket, now_serving;
shared int writers, readers;

void lock(int me) {
    fetch_add(&writers, 1);
    const unsigned ticket = fetch_add(&next_ticket, 1);
    while (now_serving != ticket) spin();
    while (readers != 0) spin();
}

void unlock(int me) {
    now_serving = now_serving + 1;
    fetch_add(&writers, -1);
}

void read_lock(int me) {
    for (;;) {
        while (writers != 0) spin();
        fetch_add(&readers, 1);
        if (writers == 0) return;
        fetch_add(&readers, -1);
    }
}

void read_unlock(int me) { fetch_add(&readers, -1); }

CHECK_READ_LOCK(read_lock, read_unlock);
