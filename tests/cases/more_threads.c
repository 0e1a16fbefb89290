// <threads.h>, cleanup handlers, keys, attributes, and the reuse of a pthread_t.
//
// expect -D CASE=standard sc,tso: assertions=holds deadlock-freedom=holds data-races=holds
// expect -D CASE=cleans_up sc,tso: assertions=holds deadlock-freedom=holds
// expect -D CASE=exits_holding sc: deadlock-freedom=violated
// expect -D CASE=keys sc,tso: assertions=holds
// expect -D CASE=getters sc: assertions=holds
// expect -D CASE=reads_twice -D WRITERS_FIRST sc: deadlock-freedom=violated
// expect -D CASE=reads_twice sc: deadlock-freedom=holds data-races=holds
// expect -D CASE=reads_once -D WRITERS_FIRST sc,tso: deadlock-freedom=holds data-races=holds
// expect -D CASE=stale_owner sc: assertions=violated
// expect -D CASE=live_owners sc,tso: assertions=holds
// expect -D CASE=shared_seed sc: data-races=violated
#ifndef _GNU_SOURCE
#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier,cert-dcl*)
#endif
#include "pair.h"

#include <stdlib.h>
#include <threads.h>

#ifdef WRITERS_FIRST
#define KIND PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP
#else
#define KIND PTHREAD_RWLOCK_PREFER_WRITER_NP
#endif

int total;
static mtx_t standard_mutex;
static cnd_t done;

static void count_once(void) { total += 10; }

static int standard_worker(void *unused) {
    static once_flag once = ONCE_FLAG_INIT;
    call_once(&once, count_once);
    assert(mtx_lock(&standard_mutex) == thrd_success &&
           mtx_trylock(&standard_mutex) == thrd_success);
    total++;
    cnd_signal(&done);
    mtx_unlock(&standard_mutex);
    mtx_unlock(&standard_mutex);
    thrd_exit(-7);
}

void standard(void) {
    thrd_t threads[2];
    int result = 0;
    assert(mtx_init(&standard_mutex, mtx_plain | mtx_recursive) == thrd_success &&
           cnd_init(&done) == thrd_success);
    for (int index = 0; index < 2; index++) thrd_create(&threads[index], standard_worker, NULL);
    for (int index = 0; index < 2; index++) thrd_join(threads[index], &result);
    assert(result == -7 && total == 12 && !thrd_equal(threads[0], threads[1]));
    mtx_lock(&standard_mutex);
    // NOLINTNEXTLINE(bugprone-spuriously-wake-up-functions,cert-con*)
    assert(cnd_timedwait(&done, &standard_mutex, &(struct timespec){.tv_nsec = -1}) == thrd_error);
}

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static void unlock_it(void *lock) { pthread_mutex_unlock(lock); }

static void double_it(void *unused) { total *= 2; }

static void *exit_with_handlers(void *exits) {
    pthread_mutex_lock(&mutex);
    pthread_cleanup_push(unlock_it, &mutex);
    pthread_cleanup_push(double_it, NULL);
    if (exits != NULL) pthread_exit(NULL);
    pthread_cleanup_pop(0);
    pthread_cleanup_pop(1);
    return NULL;
}

void cleans_up(void) {
    total = 1;
    run_pair(exit_with_handlers, exit_with_handlers);
    assert(total == 2);
}

static void *exit_after_pop(void *unused) {
    pthread_mutex_lock(&mutex);
    pthread_cleanup_push(unlock_it, &mutex);
    pthread_cleanup_pop(0);
    pthread_exit(NULL);
}

void exits_holding(void) { run_pair(exit_after_pop, exit_with_handlers); }

static pthread_key_t key;

static void count_value(void *value) { __atomic_fetch_add(&total, 1, __ATOMIC_RELAXED); }

static void *keep_value(void *value) {
    assert(pthread_getspecific(key) == NULL && pthread_setspecific(key, value) == 0);
    assert(pthread_getspecific(key) == value);
    return NULL;
}

void keys(void) {
    pthread_key_create(&key, count_value);
    run_pair(keep_value, keep_value);
    assert(total == 1);
}

void getters(void) {
    pthread_attr_t thread;
    pthread_mutexattr_t lock;
    size_t size = 0;
    int values[3] = {-1, -1, -1};
    pthread_attr_init(&thread);
    pthread_attr_setstacksize(&thread, 65536);
    pthread_attr_setdetachstate(&thread, PTHREAD_CREATE_DETACHED);
    pthread_mutexattr_init(&lock);
    pthread_mutexattr_settype(&lock, PTHREAD_MUTEX_ERRORCHECK);
    pthread_mutexattr_setpshared(&lock, PTHREAD_PROCESS_SHARED);
    pthread_attr_getstacksize(&thread, &size);
    pthread_attr_getdetachstate(&thread, &values[0]);
    pthread_mutexattr_gettype(&lock, &values[1]);
    pthread_mutexattr_getpshared(&lock, &values[2]);
    assert(size == 65536 && values[0] == PTHREAD_CREATE_DETACHED);
    assert(values[1] == PTHREAD_MUTEX_ERRORCHECK && values[2] == PTHREAD_PROCESS_SHARED);
    pthread_mutex_init(&mutex, &lock);
    assert(pthread_mutex_unlock(&mutex) != 0);
}

static pthread_rwlock_t rwlock;
static int depth;

static void *read_or_write(void *writes) {
    if (writes != NULL) {
        pthread_rwlock_wrlock(&rwlock);
        total++;
        pthread_rwlock_unlock(&rwlock);
        return NULL;
    }
    for (int level = 0; level < depth; level++) pthread_rwlock_rdlock(&rwlock);
    assert(total <= 1);
    for (int level = 0; level < depth; level++) pthread_rwlock_unlock(&rwlock);
    return NULL;
}

static void read_deeply(int levels) {
    pthread_rwlockattr_t attributes;
    pthread_rwlockattr_init(&attributes);
    pthread_rwlockattr_setkind_np(&attributes, KIND);
    pthread_rwlock_init(&rwlock, &attributes);
    depth = levels;
    run_pair(read_or_write, read_or_write);
}

void reads_once(void) { read_deeply(1); }

void reads_twice(void) { read_deeply(2); }

static pthread_t owner;

static void *claim(void *unused) {
    pthread_mutex_lock(&mutex);
    assert(total == 0 || !pthread_equal(owner, pthread_self()));
    owner = pthread_self();
    total = 1;
    pthread_mutex_unlock(&mutex);
    return NULL;
}

void stale_owner(void) {
    for (int round = 0; round < 2; round++) {
        pthread_t thread;
        pthread_create(&thread, NULL, claim, NULL);
        pthread_join(thread, NULL);
    }
}

void live_owners(void) {
    for (int wave = 0; wave < 2; wave++) {
        total = 0;
        run_pair(claim, claim);
    }
}

static void *draw(void *unused) {
    static unsigned seed;
    rand_r(&seed);
    return NULL;
}

void shared_seed(void) { run_pair(draw, draw); }
