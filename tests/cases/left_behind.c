// main() returns while its workers live. An idle worker is no fault, and nor is one that waits for
// a lock that main() holds.
//
// expect -D WORK=await_job sc,tso: stuck-at-exit=holds
// expect -D WORK=await_job c11: stuck-at-exit=holds
// expect -D WORK=await_permit sc: stuck-at-exit=holds
// expect -D WORK=await_futex sc: stuck-at-exit=holds
// expect -D WORK=poll_with_a_sleep sc,tso: stuck-at-exit=holds
// expect -D WORK=poll_under_the_mutex sc: stuck-at-exit=holds
// expect -D WORK=poll_with_a_time_out sc: stuck-at-exit=holds
// expect -D WORK=join_an_idle_worker sc: stuck-at-exit=holds
// expect -D WORK=take_both -D END=hold_the_mutex sc,tso: stuck-at-exit=holds
// expect -D WORK=await_job -D END=hold_the_mutex sc: stuck-at-exit=holds
// expect -D WORK=write_once -D END=hold_for_reading sc: stuck-at-exit=holds
// expect -D WORK=work_with_a_sleep sc: stuck-at-exit=holds
// expect -D WORK=hand_over -D END=hold_the_mutex sc: stuck-at-exit=holds
// expect -D WORK=guard_by_a_permit -D END=hold_the_permit sc: stuck-at-exit=holds
//
// A thread that spins is not idle, even if it once slept. Nor is one that finishes or goes round
// for ever in another run, nor one at a barrier.
// expect -D WORK=sleep_and_spin sc,tso: stuck-at-exit=violated
// expect -D WORK=take_one_permit sc,tso: stuck-at-exit=violated
// expect -D WORK=take_one_permit c11: stuck-at-exit=violated
// expect -D WORK=miss_a_signal -D END=signal_once sc: stuck-at-exit=violated
// expect -D WORK=signal_too_soon -D END=hold_the_mutex sc,tso: stuck-at-exit=violated
// expect -D WORK=signal_too_soon -D END=hold_the_mutex c11: stuck-at-exit=violated
// expect -D WORK=dine sc,tso: stuck-at-exit=violated
// expect -D WORK=dine_until_told sc,tso: stuck-at-exit=violated
// expect -D WORK=sleep_and_block sc: stuck-at-exit=violated
// expect -D WORK=poll_for_each_other sc: stuck-at-exit=violated
// expect -D WORK=take_a_slot -D END=hold_the_permit sc,tso: stuck-at-exit=violated
// expect -D WORK=meet_too_few sc: stuck-at-exit=violated
// expect -D WORK=keep_the_mutex sc: stuck-at-exit=violated
// expect -D WORK=write_while_reading sc: stuck-at-exit=violated
#include <picklock.h>
#include <pthread.h>
#include <semaphore.h>
#include <unistd.h>

#ifndef WORK
#define WORK await_job
#endif
#ifndef END
#define END do_nothing
#endif

pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER, outer = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
pthread_rwlock_t table = PTHREAD_RWLOCK_INITIALIZER;
pthread_barrier_t barrier;
sem_t permits[2];
pthread_t workers[2];
int jobs = 1;
shared int stops;

void await_job(long me) {
    for (;;) {
        pthread_mutex_lock(&mutex);
        while (jobs == 0) pthread_cond_wait(&condition, &mutex);
        jobs--;
        pthread_mutex_unlock(&mutex);
    }
}

void await_permit(long me) {
    while (!stops) sem_wait(&permits[0]);
}

void await_futex(long me) {
    while (!stops) futex_wait(&stops, 0);
}

void poll_with_a_sleep(long me) {
    while (!stops) usleep(1000);
}

void poll_under_the_mutex(long me) {
    for (bool is_done = false; !is_done; sleep(1)) {
        pthread_mutex_lock(&mutex);
        is_done = jobs == 0;
        pthread_mutex_unlock(&mutex);
    }
}

void poll_with_a_time_out(long me) {
    while (!stops) sem_timedwait(&permits[me], &(struct timespec){1, 0});
}

void join_an_idle_worker(long me) {
    if (me == 0) await_permit(me);
    pthread_join(workers[0], NULL);
}

void take_both(long me) {
    pthread_mutex_lock(&outer);
    pthread_mutex_lock(&mutex);
    pthread_mutex_unlock(&mutex);
    pthread_mutex_unlock(&outer);
}

void write_once(long me) {
    pthread_rwlock_wrlock(&table);
    pthread_rwlock_unlock(&table);
}

void sleep_and_spin(long me) {
    sleep(1);
    while (!stops) {
    }
}

void take_one_permit(long me) { sem_wait(&permits[0]); }

void miss_a_signal(long me) {
    pthread_mutex_lock(&mutex);
    pthread_cond_wait(&condition, &mutex);
    pthread_mutex_unlock(&mutex);
}

// The signaller is held up by main(), but would never signal again anyway.
void signal_too_soon(long me) {
    if (me == 0) {
        pthread_mutex_lock(&outer);
        pthread_cond_wait(&condition, &outer);
        pthread_mutex_unlock(&outer);
        return;
    }
    pthread_cond_signal(&condition);
    for (;;) {
        pthread_mutex_lock(&mutex);
        pthread_mutex_unlock(&mutex);
    }
}

void dine(long me) {
    for (;;) {
        sem_wait(&permits[me]);
        sem_wait(&permits[1 - me]);
        sem_post(&permits[1 - me]);
        sem_post(&permits[me]);
    }
}

void dine_until_told(long me) {
    while (!stops) {
        sem_wait(&permits[me]);
        sem_wait(&permits[1 - me]);
        sleep(1);
        sem_post(&permits[1 - me]);
        sem_post(&permits[me]);
    }
}

void poll_for_each_other(long me) {
    while (!stops) {
        while (sem_trywait(&permits[me]) != 0) sleep(1);
        while (sem_trywait(&permits[1 - me]) != 0) sleep(1);
        sem_post(&permits[1 - me]);
        sem_post(&permits[me]);
    }
}

void sleep_and_block(long me) {
    while (!stops) {
        sleep(1);
        pthread_mutex_lock(&mutex);
    }
}

void work_with_a_sleep(long me) {
    while (!stops) {
        pthread_mutex_lock(&mutex);
        jobs = !jobs;
        pthread_mutex_unlock(&mutex);
        sleep(1);
    }
}

// Each lets the other have a turn, and needs the mutex for its own.
void hand_over(long me) {
    for (;;) {
        pthread_mutex_lock(&mutex);
        while (jobs != me) pthread_cond_wait(&condition, &mutex);
        jobs = !jobs;
        pthread_cond_signal(&condition);
        pthread_mutex_unlock(&mutex);
    }
}

void guard_by_a_permit(long me) {
    for (;;) {
        sem_wait(&permits[0]);
        sem_post(&permits[0]);
    }
}

// There are two slots for the three of them.
void take_a_slot(long me) {
    if (me == 0) sem_post(&permits[0]);
    sem_wait(&permits[0]);
}

void meet_too_few(long me) { pthread_barrier_wait(&barrier); }

void keep_the_mutex(long me) { pthread_mutex_lock(&mutex); }

void write_while_reading(long me) {
    if (me == 0) pthread_rwlock_rdlock(&table);
    if (me == 1) write_once(me);
}

void do_nothing(void) {}
void hold_the_mutex(void) { pthread_mutex_lock(&mutex); }
void hold_for_reading(void) { pthread_rwlock_rdlock(&table); }
void hold_the_permit(void) { sem_wait(&permits[0]); }
void signal_once(void) { pthread_cond_broadcast(&condition); }

static void *work(void *me) {
    WORK((long)me);
    return NULL;
}

int main(void) {
    pthread_barrier_init(&barrier, NULL, 3);
    for (long me = 0; me < 2; me++) sem_init(&permits[me], 0, 1);
    for (long me = 0; me < 2; me++) pthread_create(&workers[me], NULL, work, (void *)me);
    sleep(1);
    END();
}
