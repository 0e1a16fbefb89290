// Two threads each make a million transfers under a mutex. The total is kept, and both finish.
//
// expect sc,tso: assertions=holds deadlock-freedom=holds livelock-freedom=holds
#include <assert.h>
#include <pthread.h>
#ifndef ROUNDS
#define ROUNDS 1000000
#endif

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static int purse[2] = {2, 2};

static void *trade(void *argument) {
    long me = (long)argument;
    for (int round = 0; round < ROUNDS; round++) {
        pthread_mutex_lock(&mutex);
        if (purse[me] > 0) purse[me]--, purse[1 - me]++;
        pthread_mutex_unlock(&mutex);
    }
    return NULL;
}

int main(void) {
    pthread_t threads[2];
    for (long k = 0; k < 2; k++) pthread_create(&threads[k], NULL, trade, (void *)k);
    for (int k = 0; k < 2; k++) pthread_join(threads[k], NULL);
    assert(purse[0] + purse[1] == 4);
}
