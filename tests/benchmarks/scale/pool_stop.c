// A pool of four runs 17 tasks. It raises the stop flags without the mutex, so a worker can miss
// the broadcast, and the join hangs. With -D FIXED it holds.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#ifndef WORKERS
#define WORKERS 4
#define TASKS 17
#endif
static pthread_mutex_t guard = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t work = PTHREAD_COND_INITIALIZER, idle = PTHREAD_COND_INITIALIZER;
static atomic_bool stop[WORKERS];
static int issued, total, finished, ran[TASKS];
static void *worker(void *arg) {
    atomic_bool *halt = arg;
    pthread_mutex_lock(&guard);
    for (;;) {
        while (issued == total && !atomic_load(halt)) pthread_cond_wait(&work, &guard);
        if (issued == total) break;
        int task = issued++;
        pthread_mutex_unlock(&guard);
        ran[task]++;
        pthread_mutex_lock(&guard);
        if (++finished == total) pthread_cond_signal(&idle);
    }
    pthread_mutex_unlock(&guard);
    return NULL;
}
int main(void) {
    pthread_t t[WORKERS];
    for (int i = 0; i < WORKERS; i++) pthread_create(&t[i], NULL, worker, &stop[i]);
    pthread_mutex_lock(&guard);
    total = TASKS;
    pthread_cond_broadcast(&work);
    while (finished < total) pthread_cond_wait(&idle, &guard);
    pthread_mutex_unlock(&guard);
#ifdef FIXED
    pthread_mutex_lock(&guard);
#endif
    for (int i = 0; i < WORKERS; i++) atomic_store(&stop[i], true);
#ifdef FIXED
    pthread_mutex_unlock(&guard);
#endif
    pthread_cond_broadcast(&work);
    for (int i = 0; i < WORKERS; i++) pthread_join(t[i], NULL);
    for (int i = 0; i < TASKS; i++) assert(ran[i] == 1);
}
