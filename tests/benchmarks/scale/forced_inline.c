// It holds with -n 3, as quickly with -D FORCE as without (always_inline changes nothing
// that a thread can see).
#include <picklock.h>

#ifdef FORCE
#define HELPER static inline __attribute__((always_inline))
#else
#define HELPER static inline
#endif

shared int phase;
static int held;
HELPER void copy_out(const shared int *from, int *to) { *to = *from; }
HELPER int peek(const shared int *from) {
    int seen;
    copy_out(from, &seen);
    return seen;
}

void lock(int me) {
    while (!compare_and_swap(&held, 0, 1)) {
        if (peek(&phase) == 1) spin();
        if (peek(&phase) == 2) spin();
        if (peek(&phase) == 3) spin();
        if (peek(&phase) == 4) spin();
        if (peek(&phase) == 5) spin();
        if (peek(&phase) == 6) spin();
    }
    phase = (phase + 1) % 8;
}
void unlock(int me) { exchange(&held, 0); }
