// A counter behind a lock from the library. The lock's file is simply included; nothing of
// picklock's is linked.
//
//     cc -O2 -pthread -DTHREADS=4 -I runtime/include examples/counter.c
//     picklock check examples/counter.c -D LOOPS=2 --memory sc,tso
//
// expect -D LOOPS=2 sc,tso: assertions=holds deadlock-freedom=holds data-races=holds
#include <assert.h>
#include <pthread.h>
#include <stdio.h>

#include "../models/ttas.c" // NOLINT(bugprone-suspicious-include): a lock is one C file

#ifndef LOOPS
#define LOOPS 200000
#endif

static int numbers[THREADS];
static long counter;

static void *count(void *number) {
    int me = *(const int *)number;
    for (long done = 0; done < LOOPS; done++) {
        picklock_acquire(me);
        counter++;
        picklock_release(me);
    }
    return NULL;
}

int main(void) {
    pthread_t threads[THREADS];
    for (int me = 0; me < THREADS; me++) {
        numbers[me] = me;
        if (pthread_create(&threads[me], NULL, count, &numbers[me]) != 0) return 2;
    }
    for (int me = 0; me < THREADS; me++) pthread_join(threads[me], NULL);
    printf("counted %ld of %ld\n", counter, (long)THREADS * LOOPS);
    fflush(stdout);
    assert(counter == (long)THREADS * LOOPS);
    return 0;
}
