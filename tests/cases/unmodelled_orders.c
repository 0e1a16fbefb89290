// What C's model gives no meaning is refused with its line.
//
// expect -DSIZES --memory c11 error: unmodelled_orders.c:23
// expect -DSIZES --memory c11 error: also accessed with another size
// expect -DSIZES sc: mutual-exclusion=holds
// expect --memory c11 error: a 16-byte atomic or an atomic section is not modelled
#include <picklock.h>

void __VERIFIER_atomic_begin(void); // NOLINT(bugprone-reserved-identifier)
void __VERIFIER_atomic_end(void);   // NOLINT(bugprone-reserved-identifier)

shared union {
    uint16_t whole;
    uint8_t low;
} word;

void lock(int me) {
    while (exchange(&word.whole, 1) != 0) spin();
}

void unlock(int me) {
#ifdef SIZES
    __atomic_store_n(&word.low, 0, __ATOMIC_RELEASE);
#else
    __VERIFIER_atomic_begin();
    word.whole = 0;
    __VERIFIER_atomic_end();
#endif
}
