// What a library call reads or writes for its caller can race, like any plain access. With ORDERED
// the same two accesses are kept apart.
//
// expect -DHANDLE sc,tso: data-races=violated
// expect -DHANDLE c11: data-races=violated
// expect -DDEADLINE sc,tso: data-races=violated
// expect -DDEADLINE c11: data-races=violated
// expect -DMUTEX sc,tso: data-races=violated
// expect -DMUTEX c11: data-races=violated
// expect -DSEMAPHORE sc,tso: data-races=violated
// expect -DSEMAPHORE c11: data-races=violated
// expect -DSECONDS sc,tso: data-races=violated
// expect -DSPIN sc,tso: data-races=violated
// expect -DBARRIER sc,tso: data-races=violated
// expect -DCONDITION sc,tso: data-races=violated
// expect -DHANDLE -DORDERED sc,tso: data-races=holds
// expect -DHANDLE -DORDERED c11: data-races=holds
// expect -DDEADLINE -DORDERED sc,tso: data-races=holds
// expect -DDEADLINE -DORDERED c11: data-races=holds
// expect -DMUTEX -DORDERED sc,tso: data-races=holds
// expect -DMUTEX -DORDERED c11: data-races=holds
// expect -DSEMAPHORE -DORDERED sc,tso: data-races=holds
// expect -DSEMAPHORE -DORDERED c11: data-races=holds
// expect -DBARRIER -DORDERED sc,tso: data-races=holds
// expect -DBARRIER -DORDERED c11: data-races=holds
// expect -DCONDITION -DORDERED sc,tso: data-races=holds
// expect -DCONDITION -DORDERED c11: data-races=holds
// expect -DONCE sc,tso: deadlock-freedom=violated
// expect -DONCE c11: deadlock-freedom=violated
#include <pthread.h>
#include <semaphore.h>
#include <time.h>

pthread_t handle;
struct timespec deadline;
pthread_mutex_t mutex;
pthread_cond_t condition;
pthread_barrier_t barrier;
pthread_spinlock_t spin_lock;
pthread_once_t control = PTHREAD_ONCE_INIT;
sem_t semaphore, go;

void *rest(void *unused) { return unused; }

void set_up(void) { pthread_once(&control, set_up); }

static void *use(void *unused) {
#ifdef ORDERED
    sem_wait(&go);
#endif
#if defined HANDLE
    if (pthread_equal(handle, pthread_self())) return &handle;
#elif defined DEADLINE
    nanosleep(&deadline, NULL);
#elif defined MUTEX
    pthread_mutex_init(&mutex, NULL);
#elif defined SEMAPHORE
    sem_init(&semaphore, 0, 0);
#elif defined BARRIER
    pthread_barrier_init(&barrier, NULL, 1);
#elif defined CONDITION
    pthread_mutex_lock(&mutex);
    pthread_cond_timedwait(&condition, &mutex, &deadline);
    pthread_mutex_unlock(&mutex);
#elif defined SECONDS
    sem_timedwait(&go, &deadline);
#elif defined SPIN
    pthread_spin_init(&spin_lock, 0);
#elif defined ONCE
    set_up();
#endif
    return unused;
}

int main(void) {
    pthread_t user;
    sem_init(&go, 0, 0);
    pthread_create(&user, NULL, use, NULL);
#if defined HANDLE
    pthread_create(&handle, NULL, rest, NULL);
    pthread_join(handle, NULL);
#elif defined DEADLINE
    deadline.tv_nsec = 1;
#elif defined MUTEX
    pthread_mutex_init(&mutex, NULL);
#elif defined SEMAPHORE
    sem_init(&semaphore, 0, 0);
#elif defined BARRIER
    pthread_barrier_init(&barrier, NULL, 1);
#elif defined CONDITION
    pthread_cond_init(&condition, NULL);
#elif defined SECONDS
    deadline.tv_sec = 1;
#elif defined SPIN
    pthread_spin_init(&spin_lock, 0);
#endif
    sem_post(&go);
    pthread_join(user, NULL);
}
