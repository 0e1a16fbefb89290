// A reader-writer spin lock that prefers writers.
//
// Writers queue by ticket, and a count of them holds the readers off. The tickets are the top bits
// of a byte, so they wrap soon and the search is finite. A stream of writers can keep a reader out
// for ever, but no writer starves.
//
// expect sc,tso: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=violated
// expect -n 3 sc: mutual-exclusion=holds deadlock-freedom=holds livelock-freedom=holds
// expect-output --property starvation-freedom: , a reader, starves
#include <picklock.h>

enum { ONE = THREADS <= 4 ? 64 : 4 };

shared uint8_t next_ticket, now_serving;
shared int writers, readers;

void lock(int me) {
    fetch_add(&writers, 1);
    const uint8_t ticket = fetch_add(&next_ticket, ONE);
    while (now_serving != ticket) spin();
    while (readers != 0) spin();
}

void unlock(int me) {
    now_serving += ONE;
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
