// A thread that goes round for ever hides no fault of the others, and is given none of its own.
//
// expect -D CASE=sleeps_beside_livelock sc: livelock-freedom=violated deadlock-freedom=holds
// expect -D CASE=sleeps_beside_work sc: livelock-freedom=holds deadlock-freedom=holds
// expect -D CASE=sleeps_beside_work sc: starvation-freedom=holds
// expect -D CASE=joins_sleeper sc: livelock-freedom=holds deadlock-freedom=holds
// expect -D CASE=leaves_sleeper sc: stuck-at-exit=holds
// expect -D CASE=works_now_and_then sc: livelock-freedom=holds deadlock-freedom=holds
// expect -D CASE=works_now_and_then sc: starvation-freedom=holds
// expect -D CASE=semaphores_beside_dice sc: deadlock-freedom=violated
// expect -D CASE=lost_signal_beside_dice sc: deadlock-freedom=violated
// expect -D CASE=readers_beside_dice sc: deadlock-freedom=violated
// expect -D CASE=posted_by_dice sc: deadlock-freedom=bounded
// expect -D CASE=constant_ways_out sc: deadlock-freedom=holds
// expect -D CASE=constant_is_no_excuse sc: deadlock-freedom=violated
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <unistd.h>

// NOLINTBEGIN(cert-msc*,readability-else-after-return): these are what is tested

static pthread_mutex_t mutexes[2] = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER};
static pthread_rwlock_t tables[2] = {PTHREAD_RWLOCK_INITIALIZER, PTHREAD_RWLOCK_INITIALIZER};
static pthread_cond_t news = PTHREAD_COND_INITIALIZER;
static sem_t permits[2];
static atomic_int flag;

static pthread_t start(void *(*function)(void *), long argument) {
    pthread_t thread;
    pthread_create(&thread, NULL, function, (void *)argument);
    return thread;
}

static void *only_sleep(void *unused) {
    while (1) sleep(1);
}

static void *back_off(void *first) {
    pthread_mutex_t *own = &mutexes[(long)first], *other = &mutexes[1 - (long)first];
    for (pthread_mutex_lock(own); pthread_mutex_trylock(other) != 0; pthread_mutex_lock(own))
        pthread_mutex_unlock(own);
    pthread_mutex_unlock(other);
    pthread_mutex_unlock(own);
    return NULL;
}

void sleeps_beside_livelock(void) {
    start(back_off, 0);
    start(back_off, 1);
    only_sleep(NULL);
}

void sleeps_beside_work(void) {
    start(back_off, 0);
    start(back_off, 0);
    only_sleep(NULL);
}

void joins_sleeper(void) { pthread_join(start(only_sleep, 0), NULL); }

void leaves_sleeper(void) { start(only_sleep, 0); }

static void *work_every_third_lap(void *unused) {
    for (int lap = 0;; lap = (lap + 1) % 3)
        if (lap == 0) flag = !flag;
}

void works_now_and_then(void) { pthread_join(start(work_every_third_lap, 0), NULL); }

static void *roll_dice(void *unused) {
    while (1) flag = rand() % 2;
}

static void *take_permits(void *first) {
    sem_wait(&permits[(long)first]);
    sem_wait(&permits[1 - (long)first]);
    sem_post(&permits[0]);
    sem_post(&permits[1]);
    return NULL;
}

void semaphores_beside_dice(void) {
    for (int index = 0; index < 2; index++) sem_init(&permits[index], 0, 1);
    start(roll_dice, 0);
    start(take_permits, 0);
    take_permits((void *)1);
}

static void *signal_once(void *unused) { return pthread_cond_signal(&news), unused; }

void lost_signal_beside_dice(void) {
    start(roll_dice, 0);
    start(signal_once, 0);
    pthread_mutex_lock(&mutexes[0]);
    pthread_cond_wait(&news, &mutexes[0]);
}

static void *read_then_write(void *first) {
    pthread_rwlock_rdlock(&tables[(long)first]);
    pthread_rwlock_wrlock(&tables[1 - (long)first]);
    pthread_rwlock_unlock(&tables[0]);
    pthread_rwlock_unlock(&tables[1]);
    return NULL;
}

void readers_beside_dice(void) {
    start(roll_dice, 0);
    start(read_then_write, 0);
    read_then_write((void *)1);
}

static int (*const post)(sem_t *) = sem_post;

static void *post_by_dice(void *unused) {
    while (1)
        if (rand() % 1000 == 500) post(&permits[0]);
}

void posted_by_dice(void) {
    sem_init(&permits[0], 0, 0);
    start(post_by_dice, 0);
    sem_wait(&permits[0]);
}

const int is_debugging = 0, level = 1;
static const bool keeps_going = true;

static void *never_break(void *unused) {
    const int is_brief = 0;
    while (!is_debugging) {
        if (is_debugging && flag) break;
        if (level > 2)
            return NULL;
        else if (is_brief)
            break;
        flag = !flag;
        if (keeps_going) continue;
        break;
    }
    return NULL;
}

void constant_ways_out(void) {
    start(never_break, 0);
    do flag = 0;
    while (keeps_going);
}

void constant_is_no_excuse(void) {
    while (1) {
        const int seen = flag;
        if (is_debugging || seen) break;
    }
}

int main(void) { CASE(); }
// NOLINTEND(cert-msc*,readability-else-after-return)
