// A counter that is only printed is no state under c11 either, so it costs no proof and hides no
// failure.
//
// expect --values 4 c11: assertions=holds deadlock-freedom=holds livelock-freedom=holds
// expect --values 4 -DMISSES c11: deadlock-freedom=violated
#include <pthread.h>
#include <stdio.h>

static volatile int stop, is_ready;
static volatile long rounds;

static void *work(void *unused) {
    while (!stop) rounds++;
#ifdef MISSES
    if (!is_ready)
        while (stop) rounds++;
#endif
    return unused;
}

int main(void) {
    pthread_t worker;
    pthread_create(&worker, NULL, work, NULL);
    printf("%ld\n", rounds);
    is_ready = 1;
    stop = 1;
    pthread_join(worker, NULL);
    printf("%ld\n", rounds);
}
