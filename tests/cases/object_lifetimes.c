// An object must outlast those who wait on it or hold it, and need last no longer.
//
// expect-output -D CASE=reset_condition: box.condition is initialised again while it is in use
// expect-output -D CASE=reset_mutex: box.mutex is initialised again while it is in use
// expect-output -D CASE=reset_rwlock: box.rwlock is initialised again while it is in use
// expect-output -D CASE=reset_semaphore: box.semaphore is initialised again while it is in use
// expect-output -D CASE=reset_barrier: box.barrier is initialised again while it is in use
// expect -D CASE=wipe_condition sc: assertions=holds deadlock-freedom=violated
// expect-output -D CASE=free_condition: is freed or goes out of scope while this thread waits
// expect-output -D CASE=leave_condition: is freed or goes out of scope while this thread waits
// expect -D CASE=free_after_broadcast sc,tso: assertions=holds deadlock-freedom=holds
// expect -D CASE=free_barrier sc,tso: assertions=holds deadlock-freedom=holds
// expect -D CASE=reuse_barrier sc,tso: assertions=holds deadlock-freedom=holds
// expect -D CASE=publish_by_barrier c11: assertions=holds data-races=holds
// expect-output -D CASE=free_undestroyed_barrier: use after free
// expect-output -D CASE=reuse_undestroyed_barrier: is initialised again while it is in use
// expect-output -D CASE=free_undestroyed_condition: use after free
// expect-output -D CASE=free_deadline: use after free
// expect -D CASE=reuse_memory sc: assertions=holds deadlock-freedom=holds
// expect -D CASE=initialise_copy sc,tso: assertions=holds deadlock-freedom=holds
// expect-output -D CASE=destroy_unused_semaphore: box.semaphore is used before it is initialised
// expect-output -D CASE=destroy_unused_barrier: box.barrier is used before it is initialised
// expect -D CASE=unlock_destroyed sc: assertions=violated
// expect -D CASE=exit_from_once sc,tso: assertions=holds deadlock-freedom=holds
#include "pair.h"

#include <semaphore.h>
#include <stdlib.h>
#include <string.h>

typedef struct Box {
    pthread_mutex_t mutex;
    pthread_rwlock_t rwlock;
    pthread_cond_t condition;
    pthread_barrier_t barrier;
    sem_t semaphore;
} Box;

Box box;
pthread_t thread;
int has_begun, may_go;

static void *await_go(void *condition) {
    pthread_mutex_lock(&box.mutex);
    has_begun = 1;
    if (!may_go) pthread_cond_wait(condition, &box.mutex);
    pthread_mutex_unlock(&box.mutex);
    return NULL;
}

static void *await_post(void *argument) {
    sem_wait(&box.semaphore);
    return argument;
}

static void *arrive(void *barrier) {
    pthread_barrier_wait(barrier);
    return NULL;
}

// Returns holding the mutex, once the thread has begun to wait.
static void start_waiter(pthread_cond_t *condition) {
    pthread_create(&thread, NULL, await_go, condition);
    for (pthread_mutex_lock(&box.mutex); !has_begun; pthread_mutex_lock(&box.mutex))
        pthread_mutex_unlock(&box.mutex);
}

void reset_condition(void) {
    start_waiter(&box.condition);
    pthread_cond_init(&box.condition, NULL);
}

void reset_mutex(void) {
    pthread_mutex_lock(&box.mutex);
    pthread_mutex_init(&box.mutex, NULL);
}

void reset_rwlock(void) {
    pthread_rwlock_rdlock(&box.rwlock);
    pthread_rwlock_init(&box.rwlock, NULL);
}

void reset_semaphore(void) {
    sem_init(&box.semaphore, 0, 0);
    pthread_create(&thread, NULL, await_post, NULL);
    sem_init(&box.semaphore, 0, 1);
    pthread_join(thread, NULL);
}

void reset_barrier(void) {
    pthread_barrier_init(&box.barrier, NULL, 2);
    pthread_create(&thread, NULL, arrive, &box.barrier);
    pthread_barrier_init(&box.barrier, NULL, 2);
}

void wipe_condition(void) {
    start_waiter(&box.condition);
    memset(&box.condition, 0, sizeof box.condition);
    pthread_cond_signal(&box.condition);
    pthread_mutex_unlock(&box.mutex);
    pthread_join(thread, NULL);
}

void free_condition(void) {
    pthread_cond_t *condition = calloc(1, sizeof(pthread_cond_t));
    start_waiter(condition);
    free(condition);
}

static void lend_condition(void) {
    pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
    start_waiter(&condition);
}

void leave_condition(void) {
    lend_condition();
    pthread_mutex_unlock(&box.mutex);
}

void free_undestroyed_condition(void) {
    pthread_cond_t *condition = calloc(1, sizeof(pthread_cond_t));
    start_waiter(condition);
    pthread_cond_broadcast(condition);
    free(condition);
    pthread_mutex_unlock(&box.mutex);
}

void free_after_broadcast(void) {
    pthread_cond_t *condition = calloc(1, sizeof(pthread_cond_t));
    start_waiter(condition);
    pthread_cond_broadcast(condition);
    pthread_cond_destroy(condition);
    free(condition);
    pthread_mutex_unlock(&box.mutex);
    pthread_join(thread, NULL);
}

static void meet_at(pthread_barrier_t *barrier) {
    pthread_barrier_init(barrier, NULL, 2);
    pthread_create(&thread, NULL, arrive, barrier);
    pthread_barrier_wait(barrier);
    pthread_barrier_destroy(barrier);
}

void free_barrier(void) {
    pthread_barrier_t *barrier = malloc(sizeof *barrier);
    meet_at(barrier);
    free(barrier);
    pthread_join(thread, NULL);
}

void reuse_barrier(void) {
    meet_at(&box.barrier);
    meet_at(&box.barrier);
    pthread_exit(NULL);
}

static void *arrive_and_read(void *barrier) {
    pthread_barrier_wait(barrier);
    return may_go ? NULL : barrier;
}

void publish_by_barrier(void) {
    pthread_barrier_init(&box.barrier, NULL, 2);
    pthread_create(&thread, NULL, arrive_and_read, &box.barrier);
    may_go = 1;
    pthread_barrier_wait(&box.barrier);
    pthread_barrier_destroy(&box.barrier);
    pthread_barrier_init(&box.barrier, NULL, 2);
    pthread_join(thread, NULL);
}

// Only a destroy waits for the woken thread to leave.
static pthread_barrier_t *met_at_new_barrier(void) {
    pthread_barrier_t *barrier = malloc(sizeof *barrier);
    pthread_barrier_init(barrier, NULL, 2);
    pthread_create(&thread, NULL, arrive, barrier);
    pthread_barrier_wait(barrier);
    return barrier;
}

void free_undestroyed_barrier(void) { free(met_at_new_barrier()); }

void reuse_undestroyed_barrier(void) { pthread_barrier_init(met_at_new_barrier(), NULL, 2); }

static void *await_deadline(void *deadline) {
    pthread_mutex_lock(&box.mutex);
    if (!may_go) pthread_cond_timedwait(&box.condition, &box.mutex, deadline);
    pthread_mutex_unlock(&box.mutex);
    return NULL;
}

// The wait reads its deadline after it has released the mutex.
void free_deadline(void) {
    struct timespec *deadline = calloc(1, sizeof *deadline);
    pthread_create(&thread, NULL, await_deadline, deadline);
    pthread_mutex_lock(&box.mutex);
    may_go = 1;
    free(deadline);
    pthread_mutex_unlock(&box.mutex);
}

// Whatever was in the memory before is no concern of the new object.
void reuse_memory(void) {
    for (int round = 0; round < 2; round++) {
        Box *fresh = malloc(sizeof *fresh);
        if (round == 0) memset(fresh, 1, sizeof *fresh);
        pthread_mutex_init(&fresh->mutex, NULL);
        pthread_rwlock_init(&fresh->rwlock, NULL);
        pthread_cond_init(&fresh->condition, NULL);
        pthread_mutex_lock(&fresh->mutex);
        pthread_rwlock_rdlock(&fresh->rwlock);
        pthread_cond_signal(&fresh->condition);
        pthread_rwlock_unlock(&fresh->rwlock);
        pthread_mutex_unlock(&fresh->mutex);
        free(fresh);
    }
}

void initialise_copy(void) {
    static Box copy;
    pthread_mutex_lock(&box.mutex);
    memcpy(&copy, &box, sizeof copy);
    pthread_mutex_init(&copy.mutex, NULL);
    pthread_mutex_unlock(&box.mutex);
    pthread_mutex_lock(&copy.mutex);
}

void destroy_unused_semaphore(void) { sem_destroy(&box.semaphore); }

void destroy_unused_barrier(void) { pthread_barrier_destroy(&box.barrier); }

void unlock_destroyed(void) {
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_ERRORCHECK);
    pthread_mutex_init(&box.mutex, &attributes);
    pthread_mutex_destroy(&box.mutex);
    pthread_mutex_unlock(&box.mutex);
}

static void exit_at_first(void) {
    if (has_begun++ == 0) pthread_exit(NULL);
    may_go = 1;
}

static void *call_once(void *argument) {
    static pthread_once_t control = PTHREAD_ONCE_INIT;
    pthread_once(&control, exit_at_first);
    assert(may_go);
    return argument;
}

void exit_from_once(void) {
    run_pair(call_once, call_once);
    assert(has_begun == 2);
}
