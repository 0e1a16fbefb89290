// Right answer: livelock-freedom is violated. `busy` and `is_busy` are one variable, so the waiter
// can find it raised every time it looks, while the ticker waits for the waiter.
//
// expect sc: livelock-freedom=violated
#include <pthread.h>

volatile int busy, done;
#pragma weak is_busy = busy
extern volatile int is_busy; // NOLINT(readability-redundant-declaration)

static void *ticker(void *unused) {
    while (!done) {
        busy = 1;
        busy = 0;
    }
    return unused;
}

int main(void) {
    pthread_t thread;
    pthread_create(&thread, NULL, ticker, NULL);
    while (is_busy) {
    }
    done = 1;
    pthread_join(thread, NULL);
    return 0;
}
