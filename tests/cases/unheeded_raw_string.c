// Between the quotes of two raw strings lies code, and it uses `busy`.
//
// expect sc: livelock-freedom=violated
#include "pair.h"

#include <stdio.h>

volatile int busy, done;

static void *tick(void *unused) {
    while (!done) {
        busy = 1;
        busy = 0;
    }
    return unused;
}

static void *wait_for_rest(void *unused) {
    // clang-format off
#ifdef __clang__ // which has no raw strings in C before release 19
    while (busy) continue;
#else
    puts(R"(")"); while (busy) continue; puts(R"(")");
#endif
    // clang-format on
    done = 1;
    return unused;
}

int main(void) { run_pair(tick, wait_for_rest); }
