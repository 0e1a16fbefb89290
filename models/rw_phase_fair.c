// The phase-fair reader-writer lock, in which readers and writers take turns.
//
// Source: B. B. Brandenburg and J. H. Anderson, "Reader-Writer Synchronization for Shared-Memory
// Multiprocessor Real-Time Systems", Euromicro Conference on Real-Time Systems, 2009.
//
// Nobody starves. A reader waits for at most one writer, and all the readers that waited go in
// together before the next. The counters wrap, which does no harm, since they are only tested for
// being equal.
//
// expect sc,tso: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
// expect -n 3 sc: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
#include <picklock.h>

// Readers are counted above the low byte. In `readers_in`, that tells of the writer who is present.
enum { PHASE = 1, PRESENT = 2, WRITER_BITS = PHASE | PRESENT, READER = 0x100 };

shared unsigned readers_in, readers_out, writers_in, writers_out;

void lock(int me) {
    const unsigned ticket = fetch_add(&writers_in, 1);
    while (writers_out != ticket) spin();
    const unsigned readers = fetch_add(&readers_in, PRESENT | (ticket & PHASE));
    while (readers_out != readers) spin();
}

void unlock(int me) {
    fetch_add(&readers_in, -(PRESENT | (writers_out & PHASE)));
    writers_out = writers_out + 1;
}

void read_lock(int me) {
    const unsigned writer = fetch_add(&readers_in, READER) & WRITER_BITS;
    while (writer != 0 && (readers_in & WRITER_BITS) == writer) spin();
}

void read_unlock(int me) { fetch_add(&readers_out, READER); }

CHECK_READ_LOCK(read_lock, read_unlock);
