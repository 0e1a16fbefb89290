// Deferred cancellation, at each kind of point.
//
// expect -DCASE=waiter sc,tso: assertions=holds deadlock-freedom=holds livelock-freedom=holds
// expect -DCASE=waiter -DFORGETS sc: deadlock-freedom=violated
// expect -DCASE=passes_on sc: assertions=holds deadlock-freedom=holds
// expect -DCASE=after_signal sc: assertions=violated
// expect -DCASE=semaphore sc,tso: assertions=holds deadlock-freedom=holds livelock-freedom=holds
// expect -DCASE=joiner sc: assertions=holds deadlock-freedom=holds
// expect -DCASE=looper -DPOINT=sleep(1) sc: assertions=holds deadlock-freedom=holds
// expect -DCASE=looper -DPOINT=putchar(1) sc: deadlock-freedom=holds livelock-freedom=holds
// expect -DCASE=looper -DPOINT=sched_yield() sc: deadlock-freedom=violated
// expect -DCASE=disabled sc: assertions=holds deadlock-freedom=holds
// expect -DCASE=unordered sc: data-races=holds
// expect -DCASE=unordered c11: data-races=violated
// expect -DCASE=unordered_in_wait sc: data-races=holds
// expect -DCASE=unordered_in_wait c11: data-races=violated
// expect -DCASE=in_destructor sc: assertions=violated
// expect -DCASE=with_a_token sc: assertions=violated
// expect -DCASE=too_late sc: assertions=violated
// expect -DCASE=asynchronous error: PTHREAD_CANCEL_ASYNCHRONOUS is not modelled
#define _GNU_SOURCE
#include "pair.h"

#include <semaphore.h>
#include <stdio.h>
#include <unistd.h>

#ifndef POINT
#define POINT pthread_testcancel()
#endif

static pthread_mutex_t mutex = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static int items, waiting, data;
static sem_t tokens;

static pthread_t start(Job *job, void *argument) {
    pthread_t thread;
    pthread_create(&thread, NULL, job, argument);
    return thread;
}

static void *cancel_and_join(pthread_t thread) {
    void *result = NULL;
    assert(pthread_cancel(thread) == 0);
    pthread_join(thread, &result);
    return result;
}

static void release(void *held) {
#ifndef FORGETS
    assert(pthread_mutex_unlock(held) == 0);
#endif
}

static void *consume(void *argument) {
    pthread_mutex_lock(&mutex);
    pthread_cleanup_push(release, &mutex);
    waiting = 1;
    while (items == 0) pthread_cond_wait(&changed, &mutex);
    items--;
    pthread_cleanup_pop(1);
    return argument;
}

static int produce(void) {
    pthread_mutex_lock(&mutex);
    const int had_waiter = waiting;
    items++;
    pthread_cond_signal(&changed);
    pthread_mutex_unlock(&mutex);
    return had_waiter;
}

void waiter(void) {
    assert(cancel_and_join(start(consume, NULL)) == PTHREAD_CANCELED);
    produce();
    pthread_cond_destroy(&changed);
}

// The signal is not lost with a waiter that is cancelled.
void passes_on(void) {
    const pthread_t first = start(consume, NULL);
    const pthread_t second = start(consume, NULL);
    produce();
    if (cancel_and_join(first) != PTHREAD_CANCELED) produce();
    pthread_join(second, NULL);
}

// A waiter that has been signalled can still be cancelled inside its wait.
void after_signal(void) {
    const pthread_t thread = start(consume, NULL);
    produce();
    assert(cancel_and_join(thread) != PTHREAD_CANCELED);
}

static void *take_two(void *argument) {
    sem_wait(&tokens);
    data = 1;
    sem_wait(&tokens);
    return argument;
}

void semaphore(void) {
    sem_init(&tokens, 0, 0);
    const pthread_t thread = start(take_two, NULL);
    sem_post(&tokens);
    assert(cancel_and_join(thread) == PTHREAD_CANCELED);
    assert((sem_trywait(&tokens) == 0) == (data == 0));
}

static void *join(void *thread) {
    pthread_join(*(pthread_t *)thread, NULL);
    return NULL;
}

// The thread that was being joined stays joinable.
void joiner(void) {
    static pthread_t consumer;
    consumer = start(consume, NULL);
    assert(cancel_and_join(start(join, &consumer)) == PTHREAD_CANCELED);
    produce();
    pthread_join(consumer, NULL);
}

static void *loop(void *argument) {
    for (;;) POINT;
    return argument;
}

void looper(void) { assert(cancel_and_join(start(loop, NULL)) == PTHREAD_CANCELED); }

static void *shield(void *argument) {
    int old = -1;
    pthread_cancel(pthread_self());
    assert(pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &old) == 0 &&
           old == PTHREAD_CANCEL_ENABLE);
    consume(argument);
    data = 1;
    pthread_setcancelstate(old, NULL);
    pthread_testcancel();
    data = 2;
    return argument;
}

void disabled(void) {
    const pthread_t thread = start(shield, NULL);
    produce();
    assert(cancel_and_join(thread) == PTHREAD_CANCELED && data == 1);
}

static void read_data(void *argument) { assert(data == 1 && argument == NULL); }

static void *read_when_cancelled(void *argument) {
    pthread_cleanup_push(read_data, NULL);
    pause();
    pthread_cleanup_pop(0);
    return argument;
}

// A request publishes nothing.
void unordered(void) {
    const pthread_t thread = start(read_when_cancelled, NULL);
    data = 1;
    cancel_and_join(thread);
}

static void *read_after_wait(void *argument) {
    pthread_cleanup_push(read_data, NULL);
    consume(NULL);
    pthread_cleanup_pop(0);
    return argument;
}

// Nor does it to a thread that only sleeps, so the search under sc cannot answer for c11.
void unordered_in_wait(void) {
    const pthread_t thread = start(read_after_wait, NULL);
    data = 1;
    cancel_and_join(thread);
}

static void destroy_slowly(void *value) {
    usleep(1);
    *(int *)value = 1;
}

static void *leave_value(void *argument) {
    pthread_key_t key;
    pthread_key_create(&key, destroy_slowly);
    pthread_setspecific(key, &data);
    return argument;
}

// A thread that has returned can still be cancelled in the destructor of a key.
void in_destructor(void) {
    cancel_and_join(start(leave_value, NULL));
    assert(data == 1);
}

static void *take_by_clock(void *argument) {
    pthread_cancel(pthread_self());
    sem_clockwait(&tokens, CLOCK_MONOTONIC, &(struct timespec){0});
    return argument;
}

// This wait passes a request by if it need not sleep.
void with_a_token(void) {
    sem_init(&tokens, 0, 1);
    assert(cancel_and_join(start(take_by_clock, NULL)) == PTHREAD_CANCELED);
}

void too_late(void) {
    const pthread_t thread = start(consume, NULL);
    cancel_and_join(thread);
    pthread_cancel(thread);
}

static void *at_any_moment(void *argument) {
    // NOLINTNEXTLINE(cert-pos47-c,concurrency-thread-canceltype-asynchronous)
    pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, NULL);
    return argument;
}

void asynchronous(void) { cancel_and_join(start(at_any_moment, NULL)); }
