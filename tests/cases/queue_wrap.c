// A message queue with free-running unsigned counters; a mutex stands for masked interrupts.
// Right answer: the assert fails once `written` wraps to 0, as the reader compares with >.
// With -D FIXED it subtracts, and holds.
//
// expect sc: assertions=violated
// expect -D FIXED sc: assertions=holds deadlock-freedom=holds
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdint.h>
#ifndef COUNT
#define COUNT unsigned
#endif
static struct ring { COUNT taken, written, mask; } box = {0, 0, 3};
static int mail[4];
static pthread_mutex_t masked = PTHREAD_MUTEX_INITIALIZER;
static sem_t posted;
static COUNT used(const struct ring *r) { return r->written - r->taken; }
static int claim(struct ring *r) { return used(r) > r->mask ? -1 : (int)(r->written++ & r->mask); }
static int next(struct ring *r) {
#ifdef FIXED
    if (used(r) == 0) return -1;
#else
    if (!(r->written > r->taken)) return -1;
#endif
    return (int)(r->taken++ & r->mask);
}
static void *sender(void *unused) {
    for (;;) {
        pthread_mutex_lock(&masked);
        int at = claim(&box);
        if (at >= 0) {
            mail[at] = 1;
            sem_post(&posted);
        }
        pthread_mutex_unlock(&masked);
    }
}
int main(void) {
    pthread_t t;
    sem_init(&posted, 0, 0);
    pthread_create(&t, NULL, sender, NULL);
    for (;;) {
        sem_wait(&posted);
        pthread_mutex_lock(&masked);
        int at = next(&box);
        assert(at >= 0 && mail[at] == 1);
        mail[at] = 0;
        pthread_mutex_unlock(&masked);
    }
}
