// What the library's calls order under C's model. A try that fails is a relaxed read.
//
// expect -DCASE=1 c11: assertions=violated
// expect -DCASE=1 tso: assertions=violated
// expect -DCASE=1 -DFENCED c11: assertions=holds
// expect -DCASE=2 c11: assertions=violated
// expect -DCASE=2 -DFENCED c11: assertions=holds
// expect -DCASE=3 c11: data-races=violated
// expect -DCASE=3 -DFENCED c11: data-races=holds
// expect -DCASE=4 c11: data-races=violated
// expect -DCASE=4 -DFENCED c11: data-races=holds
// expect -DCASE=5 c11: assertions=violated
// expect -DCASE=5 -DFENCED c11: assertions=holds
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>

#ifndef CASE
#define CASE 1
#endif
#ifdef FENCED
#define FENCE() atomic_thread_fence(memory_order_seq_cst)
#else
#define FENCE() ((void)0)
#endif

static pthread_spinlock_t spin_lock;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static sem_t semaphore;
static atomic_int flag, counter;
static int word, saw_flag;

static void *work(void *unused) {
    if (CASE == 2) sem_post(&semaphore);
    if (CASE == 3 && pthread_mutex_lock(&mutex) == 0) pthread_mutex_unlock(&mutex);
    if (CASE == 4) atomic_init(&counter, 1);
    if (CASE == 5) (void)__sync_lock_test_and_set(&word, 1);
    FENCE();
    if (CASE == 5)
        saw_flag = atomic_load(&flag);
    else
        atomic_store_explicit(&flag, 1, memory_order_relaxed);
    return unused;
}

static void *try_spin_lock(void *unused) {
    atomic_store(&flag, 1);
    FENCE();
    word = pthread_spin_trylock(&spin_lock) == 0;
    return unused;
}

int main(void) {
    pthread_t other;
    pthread_spin_init(&spin_lock, PTHREAD_PROCESS_PRIVATE);
    pthread_spin_lock(&spin_lock);
    sem_init(&semaphore, 0, 0);
    pthread_create(&other, NULL, CASE == 1 ? try_spin_lock : work, NULL);
    if (CASE == 1) pthread_spin_unlock(&spin_lock);
    if (CASE == 5) atomic_store(&flag, 1);
    while (CASE >= 2 && CASE <= 4 && !atomic_load_explicit(&flag, memory_order_relaxed)) continue;
    FENCE();
    const int seen = CASE == 5 ? __atomic_load_n(&word, __ATOMIC_SEQ_CST) : atomic_load(&flag);
    if (CASE == 2) assert(sem_trywait(&semaphore) == 0);
    if (CASE == 3) pthread_mutex_destroy(&mutex);
    if (CASE == 4) atomic_load(&counter);
    pthread_join(other, NULL);
    assert(seen || (CASE == 5 ? saw_flag : word));
}
