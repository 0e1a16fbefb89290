// Locks, conditions and attribute objects have lives, and what a call reads of the user's can race.
//
// expect-output -D CASE=freed_held: is freed while it is held
// expect-output -D CASE=freed_read_lock: is freed while it is held
// expect-output -D CASE=freed_after_holder: is freed while it is held
// expect-output -D CASE=freed_after_reader: is freed while it is held
// expect-output -D CASE=returns_holding: a lock goes out of scope while it is held
// expect-output -D CASE=heap_renewed: is initialised again while it is in use
// expect -D CASE=copies_held sc,tso: assertions=holds
// expect-output -D CASE=dead_attributes: is used after it was destroyed
// expect -D CASE=racing_attributes sc: data-races=violated
// expect -D CASE=racing_print -D PRINT=puts(text) sc,tso: data-races=violated
// expect -D CASE=racing_print -D PRINT=puts(text) c11: data-races=violated
// expect -D CASE=racing_print -D PRINT=fwrite(text,1,3,stdout) sc: data-races=violated
// expect -D CASE=racing_print -D PRINT=puts(text+2) sc: data-races=holds
// expect -D CASE=early_signal sc,tso: data-races=violated
// expect -D CASE=renews -D RENEW=pthread_cond_init(&condition,0) sc: assertions=violated
// expect -D CASE=renews -D RENEW=memset(&condition,0,8) sc: data-races=violated
// expect -D CASE=renews -D RENEW=destroy_and_wipe() sc,tso: assertions=holds data-races=holds
// expect -D CASE=renews -D RENEW=destroy_and_wipe() c11: data-races=holds
// expect -D CASE=unordered -D USE=pthread_cond_signal(&condition) c11: data-races=violated
// expect -D CASE=unordered -D USE=pthread_barrier_wait(&barrier) c11: data-races=violated
// expect -D CASE=unordered_free c11: data-races=violated
// expect -D CASE=small_calls sc: assertions=holds
// expect -D CASE=unwinds --cflag=-fexceptions error: runs its `cleanup` attributes
#define _GNU_SOURCE // NOLINT(cert-dcl*,bugprone-reserved-identifier)
#include "pair.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct Record {
    pthread_mutex_t mutex;
    pthread_rwlock_t rwlock;
} Record;

pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
pthread_barrier_t barrier;
pthread_mutexattr_t attributes;
Record *record;
char text[8] = "text", *block;
int is_ready;
atomic_int flag;
int optind = 1;

static void *hold(void *is_reader) {
    if (is_reader != NULL) pthread_rwlock_rdlock(&record->rwlock);
    if (is_reader == NULL) pthread_mutex_lock(&record->mutex);
    return NULL;
}

static void *rest(void *unused) { return unused; }

static void free_after(Job *first, Job *second) {
    record = calloc(1, sizeof *record);
    run_pair(first, second);
    free(record);
}

void freed_after_holder(void) { free_after(hold, rest); }

void freed_after_reader(void) { free_after(rest, hold); }

static void hold_and_free(void *is_reader) {
    record = calloc(1, sizeof *record);
    hold(is_reader);
    free(record);
}

void freed_held(void) { hold_and_free(NULL); }

void freed_read_lock(void) { hold_and_free(text); }

void returns_holding(void) {
    pthread_mutex_t own = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&own);
}

void heap_renewed(void) {
    record = calloc(1, sizeof *record);
    hold(NULL);
    pthread_mutex_init(&record->mutex, NULL);
    free(record);
}

void copies_held(void) {
    record = calloc(1, sizeof *record);
    hold(NULL);
    Record *copy = memcpy(malloc(sizeof *copy), record, sizeof *copy);
    pthread_mutex_init(&copy->mutex, NULL);
    pthread_mutex_lock(&copy->mutex);
    pthread_mutex_unlock(&copy->mutex);
    *copy = *record;
    free(copy);
    pthread_mutex_unlock(&record->mutex);
    free(record);
}

void dead_attributes(void) {
    pthread_attr_t own;
    pthread_t thread;
    pthread_attr_init(&own);
    pthread_attr_destroy(&own);
    pthread_create(&thread, &own, rest, NULL);
}

static void *use_attributes(void *sets) {
    if (sets != NULL) pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_RECURSIVE);
    if (sets == NULL) pthread_mutex_init(&mutex, &attributes);
    return NULL;
}

void racing_attributes(void) {
    pthread_mutexattr_init(&attributes);
    run_pair(use_attributes, use_attributes);
}

#ifdef PRINT
static void *print(void *writes) {
    if (writes != NULL) text[1] = text[6] = 'a';
    if (writes == NULL) PRINT;
    return NULL;
}

void racing_print(void) { run_pair(print, print); }
#endif

static void *signal_early(void *initialises) {
    if (initialises != NULL) pthread_cond_init(&condition, NULL);
    if (initialises == NULL) pthread_cond_signal(&condition);
    return NULL;
}

void early_signal(void) { run_pair(signal_early, signal_early); }

void destroy_and_wipe(void) {
    pthread_cond_destroy(&condition);
    memset(&condition, 0, sizeof condition);
}

#ifdef RENEW
static void *wait_or_renew(void *waits) {
    pthread_mutex_lock(&mutex);
    while (waits != NULL && !is_ready) pthread_cond_wait(&condition, &mutex);
    is_ready = 1;
    if (waits == NULL) pthread_cond_broadcast(&condition);
    pthread_mutex_unlock(&mutex);
    if (waits == NULL) RENEW;
    return NULL;
}

void renews(void) { run_pair(wait_or_renew, wait_or_renew); }
#endif

static void raise_flag(void) { atomic_store_explicit(&flag, 1, memory_order_relaxed); }

static int sees_flag(void) { return atomic_load_explicit(&flag, memory_order_relaxed); }

#ifdef USE
static void *publish(void *uses) {
    if (uses != NULL && sees_flag()) USE;
    if (uses != NULL) return NULL;
    pthread_cond_init(&condition, NULL);
    pthread_barrier_init(&barrier, NULL, 1);
    raise_flag();
    return NULL;
}

void unordered(void) { run_pair(publish, publish); }
#endif

static void *print_or_free(void *frees) {
    if (frees != NULL && sees_flag()) free(block);
    if (frees != NULL) return NULL;
    puts(block);
    raise_flag();
    return NULL;
}

void unordered_free(void) {
    block = strdup("a");
    run_pair(print_or_free, print_or_free);
}

void small_calls(void) {
    assert(pthread_setname_np(pthread_self(), "sixteen letters!") == ERANGE);
    assert(strtod("1e-999", NULL) == 0 && errno == ERANGE);
    assert(strcmp(strerror(EINVAL), "Invalid argument") == 0);
    assert(getopt(2, (char *[]){"name", "-a", NULL}, "a") == 'a' && optind == 2);
}

static void unlock(pthread_mutex_t **held) { pthread_mutex_unlock(*held); }

void unwinds(void) {
    __attribute__((cleanup(unlock))) pthread_mutex_t *held = &mutex;
    pthread_mutex_lock(held);
    pthread_exit(NULL);
}
