// Runs `work` on N threads, numbered from 0, and waits for them all.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

#ifndef N
#define N 4
#endif

static void work(long me);

static void *start(void *me) {
    work((long)me);
    return 0;
}

static void run_workers(void) {
    pthread_t threads[N];
    for (long k = 0; k < N; k++) pthread_create(&threads[k], 0, start, (void *)k);
    for (int k = 0; k < N; k++) pthread_join(threads[k], 0);
}
