// The clock moves and may jump, a time-out means that its deadline has passed, and a thread that
// sleeps lets the others have their turn. A time that decides nothing costs no proof.
//
// expect -D CASE=stops -D WAIT=in_a_second sc,tso: livelock-freedom=holds
// expect -D CASE=stops -D WAIT=in_a_second c11: livelock-freedom=holds
// expect -D CASE=stops -D WAIT=with_carry sc: assertions=holds livelock-freedom=holds
// expect -D CASE=stops -D WAIT=with_remainder sc: assertions=holds livelock-freedom=holds
// expect -D CASE=stops -D WAIT=from_microseconds sc: assertions=holds livelock-freedom=holds
// expect -D CASE=stops -D WAIT=on_the_heap sc: assertions=holds livelock-freedom=holds
// expect -D CASE=stops -D WAIT=without_carry sc: assertions=violated
// expect -D CASE=stops -D WAIT=carry_off_by_one sc: assertions=bounded
// expect -D CASE=stops -D WAIT=sleeping sc: livelock-freedom=holds
// expect -D CASE=stops -D WAIT=yielding sc: livelock-freedom=violated
// expect -D CASE=prints_difference sc: assertions=holds
// expect -D CASE=acts_when_late sc: assertions=violated
// expect -D CASE=times_out_in_time sc: assertions=bounded
// expect -D CASE=sleeps_long_enough sc: assertions=bounded
// expect -D CASE=mixes_clocks sc: assertions=violated
// expect -D CASE=fails_after_long_loop sc: assertions=violated
// expect-output -D CASE=acts_when_late: an hour has passed
// expect-output -D CASE=null_result: a null pointer
#include "pair.h"

#include <errno.h>
#include <sched.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

enum { SECOND = 1000000000, PATIENCE = 250000000 };

pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
int should_stop;
volatile int other;

static struct timespec after(long nanoseconds) {
    struct timespec time;
    clock_gettime(CLOCK_REALTIME, &time);
    time.tv_nsec += nanoseconds;
    return time;
}

static void wait_until(const struct timespec *deadline) {
    const int status = pthread_cond_timedwait(&changed, &mutex, deadline);
    assert(status == 0 || status == ETIMEDOUT);
}

void in_a_second(void) {
    struct timespec deadline = after(0);
    deadline.tv_sec++;
    wait_until(&deadline);
}

static void carry_above(long most) {
    struct timespec deadline = after(PATIENCE);
    while (deadline.tv_nsec > most) {
        deadline.tv_sec++;
        deadline.tv_nsec -= SECOND;
    }
    wait_until(&deadline);
}

void with_carry(void) { carry_above(SECOND - 1); }

void carry_off_by_one(void) { carry_above(SECOND); }

void without_carry(void) { carry_above(2L * SECOND); }

void with_remainder(void) {
    struct timespec deadline = after(PATIENCE);
    deadline.tv_sec += deadline.tv_nsec / SECOND;
    deadline.tv_nsec %= SECOND;
    wait_until(&deadline);
}

void from_microseconds(void) {
    struct timeval now;
    gettimeofday(&now, NULL);
    wait_until(&(struct timespec){now.tv_sec + 1, now.tv_usec * 1000});
}

void on_the_heap(void) {
    struct timespec *deadline = malloc(sizeof *deadline);
    *deadline = after(0);
    deadline->tv_sec++;
    wait_until(deadline);
    free(deadline);
}

#ifdef WAIT
static void let_go_for(int (*pause)(void)) {
    pthread_mutex_unlock(&mutex);
    pause();
    pthread_mutex_lock(&mutex);
}

static int nap(void) { return usleep(1000); }

void sleeping(void) { let_go_for(nap); }

void yielding(void) { let_go_for(sched_yield); }

static void *wait_or_stop(void *stops) {
    pthread_mutex_lock(&mutex);
    if (stops != NULL) should_stop = 1;
    while (!should_stop) WAIT();
    pthread_cond_signal(&changed);
    pthread_mutex_unlock(&mutex);
    return NULL;
}

void stops(void) { run_pair(wait_or_stop, wait_or_stop); }
#endif

void prints_difference(void) {
    const struct timespec start = after(0);
    other = 1;
    const struct timespec end = after(0);
    long seconds = end.tv_sec - start.tv_sec;
    long nanoseconds = end.tv_nsec - start.tv_nsec;
    if (nanoseconds < 0) {
        seconds--;
        nanoseconds += SECOND;
    }
    printf("%ld.%09ld\n", seconds, nanoseconds);
}

void acts_when_late(void) {
    const time_t start = time(NULL);
    assert(time(NULL) - start < 60);
}

static long time_out(clockid_t clock) {
    static sem_t never;
    struct timespec deadline;
    struct timespec now;
    sem_init(&never, 0, 0);
    clock_gettime(clock, &deadline);
    deadline.tv_sec += 10000;
    sem_timedwait(&never, &deadline);
    clock_gettime(clock, &now);
    return now.tv_sec - deadline.tv_sec;
}

void times_out_in_time(void) { assert(time_out(CLOCK_REALTIME) >= 0); }

void mixes_clocks(void) { assert(time_out(CLOCK_MONOTONIC) >= 0); }

static void *doze(void *unused) {
    sleep(2);
    return unused;
}

void sleeps_long_enough(void) {
    const time_t start = time(NULL);
    run_pair(doze, doze);
    assert(time(NULL) - start >= 2);
}

void fails_after_long_loop(void) {
    const time_t now = time(NULL);
    for (int round = 0; round < 25000; round++) other = 1;
    printf("%ld\n", (long)now);
    assert(other == 0);
}

void null_result(void) {
    struct timespec *volatile nowhere = NULL;
    clock_gettime(CLOCK_REALTIME, nowhere); // NOLINT(clang-analyzer-core.NonNullParamChecker)
}
