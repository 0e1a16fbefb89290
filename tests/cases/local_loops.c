// A lock() that goes round without touching shared memory can never return.
//
// expect -D FOR_EVER sc,tso: deadlock-freedom=violated
// expect -D COUNTS sc: deadlock-freedom=violated
// expect -D READS_ONCE sc,tso: mutual-exclusion=holds deadlock-freedom=violated
// expect-output -D READS_ONCE: without touching shared memory
// expect -D COUNTS_ON_A_COPY sc: mutual-exclusion=holds deadlock-freedom=violated
// expect-output -D LONG_DELAY: no thread ever enters
// expect-output -D ASSUMES: no thread ever enters
// expect -D IN_REGISTERS sc: mutual-exclusion=violated
// expect -D RECURSES sc: mutual-exclusion=holds deadlock-freedom=holds
// expect -D PAUSES sc: mutual-exclusion=holds deadlock-freedom=holds
// expect -D TRAPS sc: assertions=violated
// expect -D DIVIDES sc: assertions=violated
// expect -D SECTION error: returns inside an atomic section
#include <picklock.h>

shared int held;

// NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl*): the competition has chosen the name
void __VERIFIER_atomic_begin(void), __VERIFIER_assume(int);

static inline unsigned descend(int depth, int is_busy) {
    unsigned spins = depth > 0 ? descend(depth - 1, is_busy) : 0;
    while (is_busy != 0) spins++; // NOLINT(bugprone-infinite-loop): that is the case
    return spins;
}

// Only x86 traps, so elsewhere the sanitizer's check stays.
#ifdef __x86_64__
__attribute__((no_sanitize("integer-divide-by-zero")))
#endif
void divide_for_ever(void) {
    for (int left = 10, share = 0;; left--)
        share += 100 / left; // NOLINT(clang-*): that is the case
}

void lock(int me) {
#if defined(FOR_EVER)
    for (;;) {
    }
#elif defined(COUNTS)
    for (unsigned spins = 0;; spins++) {
    }
#elif defined(READS_ONCE)
    const int was_held = test_and_set(&held);
    while (was_held) spin();
#elif defined(COUNTS_ON_A_COPY)
    const int was_held = test_and_set(&held);
    unsigned spins = 0;
    while (was_held != 0) spins++;
    (void)spins;
#elif defined(IN_REGISTERS)
    register double from = 0, to = 10, step = 1, sum = 0, at = 0;
    // NOLINTNEXTLINE(cert-flp30-c,clang-analyzer-security.FloatLoopCounter): as people write it
    for (at = from; at < to; at += step) sum += at * step;
#elif defined(RECURSES)
    while (test_and_set(&held)) descend(3, 0);
#elif defined(LONG_DELAY)
    for (int pause = 0; pause < 5000000; pause++) {
    }
#elif defined(ASSUMES)
    __VERIFIER_assume(held);
#elif defined(TRAPS)
    for (unsigned spins = 0;; spins++)
        if (spins == 10) __builtin_trap();
#elif defined(DIVIDES)
    divide_for_ever();
#elif defined(SECTION)
    __VERIFIER_atomic_begin();
#else
    while (test_and_set(&held))
        for (register int pause = 0; pause < 5000; pause++) {
        }
#endif
}

void unlock(int me) { held = 0; }
