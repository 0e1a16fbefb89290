// Pairs of threads hand messages over by release and acquire. With -D BUG the last pair does not
// release.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

#ifndef N
#define N 8
#endif

static atomic_int is_ready[N];
static int message[N];

static void *send(void *argument) {
    long pair = (long)argument;
    message[pair] = 42;
#ifdef BUG
    if (pair == N - 1) return atomic_store_explicit(&is_ready[pair], 1, memory_order_relaxed), NULL;
#endif
    atomic_store_explicit(&is_ready[pair], 1, memory_order_release);
    return NULL;
}

static void *receive(void *argument) {
    long pair = (long)argument;
    while (!atomic_load_explicit(&is_ready[pair], memory_order_acquire)) {
    }
    assert(message[pair] == 42);
    return NULL;
}

int main(void) {
    pthread_t threads[2 * N];
    for (long k = 0; k < 2 * N; k++)
        pthread_create(&threads[k], NULL, k % 2 ? send : receive, (void *)(k / 2));
    for (int k = 0; k < 2 * N; k++) pthread_join(threads[k], NULL);
}
