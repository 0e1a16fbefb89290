// Locks whose counters grow. A -D chooses one.
#include <picklock.h>

#if defined(ORDERED) // it compares tickets with <
shared ORDERED drawn, served;

void lock(int me) {
    ORDERED mine = fetch_add(&drawn, 1);
#ifdef RARE
    if (mine == RARE) return;
#endif
    while (served < mine) spin();
}

void unlock(int me) { served = served + 1; }

#elif defined(CARRY) // the low half's wrap skips a ticket
shared uint32_t halves;

void lock(int me) {
    uint32_t seen = fetch_add(&halves, 0x10000);
    uint16_t mine = seen >> 16;
    while ((uint16_t)seen != mine) seen = halves;
}

void unlock(int me) { fetch_add(&halves, 1); }

#elif defined(BAKERY)
shared int label[2];

void lock(int me) {
    int mine = label[1 - me] + 1;
    label[me] = mine;
    fence();
    for (int theirs; (theirs = label[1 - me]) != 0 && theirs < mine;) spin();
}

void unlock(int me) { label[me] = 0; }

#elif defined(SLOTS)
shared bool is_open[SLOTS] = {true};
shared unsigned place;
unsigned slot[THREADS];

void lock(int me) {
    unsigned mine = fetch_add(&place, 1) % SLOTS;
    while (!is_open[mine]) spin();
    is_open[mine] = false;
    slot[me] = mine;
}

void unlock(int me) { is_open[(slot[me] + 1) % SLOTS] = true; }

#elif defined(TRIES) // a waiter counts its tries, and AT_BUDGET is what it does after so many
shared int held;
shared long patience;

void lock(int me) {
    for (TRIES tries = 0; test_and_set(&held); tries++)
        if (tries >= BUDGET) AT_BUDGET;
}

void unlock(int me) { held = 0; }

#elif defined(SWAPPED) // a ticket is drawn by compare-exchange, and a hash is kept of all of them
shared unsigned drawn, served, hash;

void lock(int me) {
    unsigned mine = drawn;
    while (!compare_and_swap(&drawn, mine, mine + 1)) mine = drawn;
    while (served != mine) spin();
    hash = SWAPPED;
}

void unlock(int me) { served = served + 1; }

#elif defined(VERSION) // thread 1 waits for a version that stands still, and thread 0 moves it on
shared VERSION version;

void lock(int me) {
    if (me == 0) fetch_add(&version, 2);
    for (VERSION seen; me == 1;) {
        seen = version;
        if (seen == STOP || seen == version) return;
    }
}

void unlock(int me) {}

// Thread 0 writes a note and then beats, and thread 1 listens and then reads it.
#elif defined(RELAY)
int note, beat;

void lock(int me) {
    if (me == 0) note = 1;
    while (me == 0) __atomic_store_n(&beat, 1, __ATOMIC_RELEASE);
    for (int count = 0; count < 100000; count++) __atomic_load_n(&beat, __ATOMIC_ACQUIRE);
    while (note == 0) spin();
}

void unlock(int me) {}
#endif
