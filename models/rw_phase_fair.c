// The phase-fair reader-writer lock, in which readers and writers take turns.
//
// Source: B. B. Brandenburg and J. H. Anderson, "Reader-Writer Synchronization for Shared-Memory
// Multiprocessor Real-Time Systems", Euromicro Conference on Real-Time Systems, 2009.
//
// Nobody starves. A reader waits for at most one writer, and
// all the readers that waited go in together before the next. The counters here are the top bits of
// a byte, as few as can count the threads, so they wrap soon and the search is finite.
//
// expect sc,tso: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
// expect -n 3 sc: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
#include <picklock.h>

THREAD_LIMIT(63);

// ONE is a count of one. The low bits of `readers_in` tell of the writer that is present.
enum { PHASE = 1, PRESENT = 2, WRITER_BITS = PHASE | PRESENT };
enum { ONE = THREADS < 4 ? 64 : THREADS < 8 ? 32 : 4 };

shared uint8_t readers_in, readers_out, writers_in, writers_out;

void lock(int me) {
    const uint8_t ticket = fetch_add(&writers_in, ONE);
    while (writers_out != ticket) spin();
    const uint8_t readers = fetch_add(&readers_in, PRESENT | (ticket / ONE & PHASE));
    while (readers_out != readers) spin();
}

void unlock(int me) {
    fetch_add(&readers_in, -(PRESENT | (writers_out / ONE & PHASE)));
    writers_out += ONE;
}

void read_lock(int me) {
    const int writer = fetch_add(&readers_in, ONE) & WRITER_BITS;
    while (writer != 0 && (readers_in & WRITER_BITS) == writer) spin();
}

void read_unlock(int me) { fetch_add(&readers_out, ONE); }

CHECK_READ_LOCK(read_lock, read_unlock);
