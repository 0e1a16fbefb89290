// The usual portable ticket lock. It holds under c11. With -D WEAK its wait does not acquire.
//
// expect sc,tso: mutual-exclusion=holds deadlock-freedom=holds
// expect c11: mutual-exclusion=holds deadlock-freedom=holds
// expect -D WEAK tso: mutual-exclusion=holds
// expect -D WEAK c11: mutual-exclusion=violated
#include <picklock.h>
#include <stdatomic.h>
#ifdef WEAK
#define WAIT memory_order_relaxed
#else
#define WAIT memory_order_acquire
#endif

static struct Tickets { atomic_uint next, serving; } tickets;

static void take(struct Tickets *lock) {
    unsigned mine = atomic_fetch_add_explicit(&lock->next, 1, memory_order_relaxed);
    while (atomic_load_explicit(&lock->serving, WAIT) != mine) spin();
}

static void give(struct Tickets *lock) {
    unsigned mine = atomic_load_explicit(&lock->serving, memory_order_relaxed);
    atomic_store_explicit(&lock->serving, mine + 1, memory_order_release);
}

void lock(int me) { take(&tickets); }
void unlock(int me) { give(&tickets); }
