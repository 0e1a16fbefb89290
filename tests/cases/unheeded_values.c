// A draw or a global costs no proof if it is never used, whatever it is called and however it
// travels. Each use, however well hidden from a reader, is seen.
//
// expect -D CASE=naps sc: assertions=holds
// expect -D CASE=nap_in_range sc: assertions=holds
// expect -D CASE=timing sc,tso: assertions=holds
// expect -D CASE=times_long_loop sc: assertions=holds
// expect -D CASE=deadline sc: assertions=holds
// expect -D CASE=detaches sc: assertions=holds
// expect -D CASE=seeded -D SEEDS sc: assertions=holds
// expect -D CASE=count_for_ever sc,tso: deadlock-freedom=holds
// expect -D CASE=through_errno sc: livelock-freedom=violated
// expect -D CASE=wait_under_name -D NAME=weak_name sc: livelock-freedom=violated
// expect -D CASE=wait_under_name -D NAME=alias_name sc: livelock-freedom=violated
// expect -D CASE=wait_under_name -D NAME=label_name sc: livelock-freedom=violated
// expect -D CASE=through_cleanup sc: assertions=violated
// expect -D CASE=through_two_globals sc: assertions=violated
// expect -D CASE=through_copy sc: assertions=violated
// expect -D CASE=failed_sleep sc: assertions=violated
// expect -D CASE=errno_of_sleep sc: assertions=violated
// expect -D CASE=tests_seed sc: assertions=bounded
// expect -D CASE=nanoseconds sc: assertions=violated
// expect -D CASE=late_deadline sc: assertions=violated
// expect -D CASE=clock_after_long_loop sc: assertions=bounded
// expect -D CASE=uses_seed -D SEEDS error: must run to its end by itself
#include "pair.h"

#include <errno.h>
#include <math.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

// NOLINTBEGIN(cert-msc*,readability-redundant-declaration): draws and aliases are the subject
volatile int level, done, other;
int total;
time_t started;

static void *nap(void *unused) {
    const int seconds = rand() % 3 + 1;
    printf("%d %f\n", seconds, rand() / (double)RAND_MAX);
    other = 1;
    sleep(seconds);
    nanosleep(&(struct timespec){.tv_nsec = rand() % 100}, NULL);
    return unused;
}

void naps(void) {
    static unsigned seed;
    seed = time(NULL);
    srand(rand_r(&seed));
    run_pair(nap, nap);
}

static int between(int low, int high) { return low + rand() % (high - low); }

void nap_in_range(void) {
    usleep(between(10, 20));
    sleep((unsigned)sqrt(rand()));
    sleep(abs(rand() - 5));
}

void timing(void) {
    struct timespec before;
    struct timespec after;
    started = time(NULL);
    clock_gettime(CLOCK_MONOTONIC, &before);
    run_pair(nap, nap);
    printf("%f\n", sqrt(other + 1));
    clock_gettime(CLOCK_MONOTONIC, &after);
    printf("%f %f\n", difftime(time(NULL), started),
           floor((double)(after.tv_nsec - before.tv_nsec) / 1e9));
}

void times_long_loop(void) {
    const clock_t before = clock();
    for (volatile int round = 0; round < 50000; round++) continue;
    printf("%ld\n", (long)(clock() - before));
}

static void wait_until(long nanoseconds) {
    static sem_t never;
    struct timespec limit;
    clock_gettime(CLOCK_REALTIME, &limit);
    limit.tv_sec += 2;
    if (nanoseconds != 0) limit.tv_nsec += nanoseconds;
    sem_init(&never, 0, 0);
    assert(sem_timedwait(&never, &limit) != 0 && errno == ETIMEDOUT);
}

void deadline(void) { wait_until(0); }

void late_deadline(void) { wait_until(500000000); }

void detaches(void) { pthread_detach(pthread_self()); }

#ifdef SEEDS
__attribute__((constructor)) static void take_seed(void) { started = time(NULL); }
#endif

void seeded(void) { srand(started); }

void uses_seed(void) { assert(started == 0); }

static void *count(void *unused) {
    for (int *counter = &total; unused == NULL;) printf("%d\n", ++*counter);
    return unused;
}

void count_for_ever(void) {
    pthread_t thread;
    pthread_create(&thread, NULL, count, NULL);
}

static void *flicker(void *unused) {
    while (!done) {
        level = -1;
        level = 0;
    }
    return unused;
}

static void *wait_for_root(void *unused) {
    do {
        errno = 0;
        printf("%f\n", sqrt(level));
    } while (errno == EDOM);
    done = 1;
    return unused;
}

void through_errno(void) { run_pair(flicker, wait_for_root); }

#pragma weak weak_name = level
extern volatile int weak_name;
extern volatile int alias_name __attribute__((alias("level")));
extern volatile int label_name __asm__("level");

#ifndef NAME
#define NAME level
#endif

static void *wait_for_zero(void *unused) {
    while (NAME != 0) continue;
    done = 1;
    return unused;
}

void wait_under_name(void) { run_pair(flicker, wait_for_zero); }

static void require_even(const int *number) { assert(*number % 2 == 0); }

void through_cleanup(void) {
    __attribute__((cleanup(require_even))) const int seconds = rand();
    sleep(seconds);
}

static void *pass_on(void *is_second) {
    if (is_second == NULL) level = rand();
    if (is_second != NULL) total = level + 2;
    return NULL;
}

void through_two_globals(void) {
    run_pair(pass_on, pass_on);
    require_even(&total);
}

void through_copy(void) {
    int copy = 0;
    total = rand();
    memmove(&copy, &total, sizeof copy - other);
    require_even(&copy);
}

void failed_sleep(void) { assert(nanosleep(&(struct timespec){.tv_nsec = rand()}, NULL) == 0); }

void errno_of_sleep(void) {
    nanosleep(&(struct timespec){.tv_nsec = rand()}, NULL);
    assert(errno == 0);
}

void tests_seed(void) {
    unsigned seed = 1;
    sleep(rand_r(&seed));
    assert(seed == 1);
}

void nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    assert(now.tv_nsec < 5);
}

// No search gets to the end of the loop. The run that does loses sight of the value, and is made
// again.
void clock_after_long_loop(void) {
    const time_t now = time(NULL);
    for (int round = 0; round < 25000; round++) other = 1;
    assert(now > 0);
}
// NOLINTEND(cert-msc*,readability-redundant-declaration)
