// A holder passes the lock on too soon, late in the first lap. The first runs meet that just within
// the most values that `word` may take, and the search for the trace needs more.
//
// expect --property mutual-exclusion sc: mutual-exclusion=violated
#include <picklock.h>
#include <stdatomic.h>

_Atomic uint16_t word = 0x8282;
uint8_t held[THREADS];
bool has_left;

static void pass(uint8_t mine) { word += mine == 254 ? 2 - 256 : 2; }

void lock(int me) {
    const uint8_t mine = atomic_fetch_add(&word, 2 << 8) >> 8;
    while ((uint8_t)word != mine) spin();
    held[me] = mine;
    if (mine == 110) {
        pass(mine);
        has_left = true;
    }
}

void unlock(int me) {
    const uint8_t mine = held[me];
    held[me] = 0;
    if (has_left)
        has_left = false;
    else
        pass(mine);
}
