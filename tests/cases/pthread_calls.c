// Each pthread call does what its manual page says, no more and no less.
//
// A wait needs its loop because of spurious wake-ups, which yet never rescue a lost signal.
// expect -D CASE=wait_in_loop sc,tso: assertions=holds deadlock-freedom=holds data-races=holds
// expect -D CASE=wait_once sc,tso: assertions=violated
// expect -D CASE=lost_signal sc,tso: deadlock-freedom=violated livelock-freedom=holds
// expect -D CASE=timed_wait sc,tso: deadlock-freedom=holds
// A signal wakes one sleeper and a broadcast all.
// expect -D CASE=signal_two sc,tso: deadlock-freedom=violated
// expect -D CASE=broadcast_two sc,tso: deadlock-freedom=holds
// Two polite threads can back off for ever.
// expect -D CASE=polite sc,tso: deadlock-freedom=holds livelock-freedom=violated
// expect -D CASE=relock sc,tso: deadlock-freedom=violated
// expect -D CASE=mutex_kinds sc,tso: assertions=holds deadlock-freedom=holds
// Readers share a lock, so writing under it loses an update.
// expect -D CASE=write_as_reader sc,tso: assertions=violated
// expect -D CASE=other_objects sc,tso: assertions=holds deadlock-freedom=holds data-races=holds
// A return from main() or exit() ends a sleeper; pthread_exit() leaves it asleep.
// expect -D CASE=leave_sleeper sc,tso: deadlock-freedom=holds
// expect -D CASE=exit_in_thread sc,tso: assertions=holds deadlock-freedom=holds
// expect -D CASE=outlive_main sc,tso: deadlock-freedom=violated
#define _GNU_SOURCE
#include "pair.h"

#include <errno.h>
#include <semaphore.h>
#include <stdlib.h>

pthread_mutex_t mutexes[2] = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER};
pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
pthread_once_t once = PTHREAD_ONCE_INIT;
pthread_spinlock_t spinlock;
pthread_barrier_t barrier;
sem_t semaphore;
int ready, count, serial, most_waits = -1;

static void *await_ready(void *argument) {
    pthread_mutex_lock(mutexes);
    for (int left = most_waits; !ready && left != 0; left -= left > 0)
        pthread_cond_wait(&condition, mutexes);
    assert(ready);
    pthread_mutex_unlock(mutexes);
    return argument;
}

static void *announce(void *argument) {
    pthread_mutex_lock(mutexes);
    ready = 1;
    pthread_mutex_unlock(mutexes);
    pthread_cond_signal(&condition);
    return argument;
}

static void *wait_blindly(void *deadline) {
    pthread_mutex_lock(mutexes);
    if (deadline != NULL)
        pthread_cond_timedwait(&condition, mutexes, deadline);
    else
        pthread_cond_wait(&condition, mutexes);
    pthread_mutex_unlock(mutexes);
    return NULL;
}

void wait_in_loop(void) {
    run_pair(await_ready, announce);
    assert(pthread_cond_destroy(&condition) == 0 && pthread_mutex_destroy(mutexes) == 0);
}

void wait_once(void) {
    most_waits = 1;
    run_pair(await_ready, announce);
}

void lost_signal(void) { run_pair(wait_blindly, announce); }

void timed_wait(void) { wait_blindly(&(struct timespec){.tv_sec = 1}); }

static void wake_two(int (*wake)(pthread_cond_t *)) {
    pthread_t threads[2];
    for (int index = 0; index < 2; index++)
        pthread_create(&threads[index], NULL, await_ready, NULL);
    pthread_mutex_lock(mutexes);
    ready = 1;
    wake(&condition);
    pthread_mutex_unlock(mutexes);
    for (int index = 0; index < 2; index++) pthread_join(threads[index], NULL);
}

void signal_two(void) { wake_two(pthread_cond_signal); }

void broadcast_two(void) { wake_two(pthread_cond_broadcast); }

static void *take_both(void *is_second) {
    pthread_mutex_t *near = &mutexes[is_second != NULL];
    pthread_mutex_t *far = &mutexes[is_second == NULL];
    for (int status = EBUSY; status == EBUSY;) {
        pthread_mutex_lock(near);
        status = pthread_mutex_trylock(far);
        pthread_mutex_unlock(near);
    }
    pthread_mutex_unlock(far);
    return NULL;
}

void polite(void) { run_pair(take_both, take_both); }

void relock(void) {
    pthread_mutex_lock(mutexes);
    pthread_mutex_lock(mutexes);
}

void mutex_kinds(void) {
    static pthread_mutex_t recursive = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
    assert(pthread_mutex_lock(&recursive) == 0 && pthread_mutex_trylock(&recursive) == 0);
    for (int held = 2; held >= 0; held--)
        assert(pthread_mutex_unlock(&recursive) == (held > 0 ? 0 : EPERM));

    pthread_mutex_t checking;
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_ERRORCHECK);
    pthread_mutex_init(&checking, &attributes);
    assert(pthread_mutex_unlock(&checking) == EPERM && pthread_mutex_lock(&checking) == 0);
    assert(pthread_mutex_lock(&checking) == EDEADLK && pthread_mutex_trylock(&checking) == EBUSY);
    pthread_mutex_unlock(&checking);
}

static void increment(void) { count++; }

static void *increment_as_reader(void *argument) {
    pthread_rwlock_rdlock(&rwlock);
    increment();
    pthread_rwlock_unlock(&rwlock);
    return argument;
}

void write_as_reader(void) {
    run_pair(increment_as_reader, increment_as_reader);
    assert(count == 2);
}

static void *pass_through(void *argument) {
    sem_wait(&semaphore);
    assert(sem_trywait(&semaphore) == -1 && errno == EAGAIN);
    sem_post(&semaphore);
    pthread_once(&once, increment);
    pthread_rwlock_wrlock(&rwlock);
    increment();
    pthread_rwlock_unlock(&rwlock);
    const int status = pthread_barrier_wait(&barrier);
    assert(count == 3);
    pthread_spin_lock(&spinlock);
    serial += status == PTHREAD_BARRIER_SERIAL_THREAD;
    pthread_spin_unlock(&spinlock);
    return argument;
}

void other_objects(void) {
    sem_init(&semaphore, 0, 1);
    pthread_barrier_init(&barrier, NULL, 2);
    pthread_spin_init(&spinlock, PTHREAD_PROCESS_PRIVATE);
    run_pair(pass_through, pass_through);
    assert(serial == 1 && sem_destroy(&semaphore) == 0 && pthread_barrier_destroy(&barrier) == 0);
}

void leave_sleeper(void) {
    pthread_t thread;
    pthread_create(&thread, NULL, await_ready, NULL);
    pthread_detach(thread);
}

static void *end_process(void *argument) { exit(argument == NULL); }

void exit_in_thread(void) {
    run_pair(await_ready, end_process);
    abort();
}

void outlive_main(void) {
    leave_sleeper();
    pthread_exit(NULL);
}
