// Under C's model, each use of an object must happen after its beginning and before its end. WEAK
// takes away the one order that each case needs.
//
// expect -DCASE=1 c11: data-races=holds
// expect -DCASE=1 -DWEAK c11: data-races=violated
// expect -DCASE=2 c11: data-races=holds
// expect-output -DCASE=2 -DWEAK --memory c11: races with thread 0's allocation of the block
// expect -DCASE=3 c11: data-races=holds
// expect-output -DCASE=3 -DWEAK --memory c11: races with thread 0's pthread_mutex_init
// expect -DCASE=4 c11: data-races=holds
// expect -DCASE=4 -DWEAK c11: data-races=violated
// expect -DCASE=5 c11: data-races=holds
// expect-output -DCASE=5 -DWEAK --memory c11: end of the scope of thread0.local
// expect -DCASE=6 c11: data-races=holds
// expect-output -DCASE=6 -DWEAK --memory c11: freeing of the block
// expect -DCASE=7 c11: assertions=holds data-races=holds
//
// The last use is the very write that the other thread acquires: of a count, and of a local flag.
// In the last case a release fence comes before it, but belongs to another write.
// expect -DCASE=8 c11: data-races=holds
// expect-output -DCASE=8 -DWEAK --memory c11: freeing of the block
// expect -DCASE=9 c11: data-races=holds
// expect-output -DCASE=9 -DWEAK --memory c11: end of the scope of thread0.flag
// expect -DCASE=10 c11: data-races=holds
// expect -DCASE=10 -DWEAK c11: data-races=violated
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#ifndef CASE
#define CASE 1
#endif
#ifdef WEAK
#define RELEASE memory_order_relaxed
#define ACQUIRE_RELEASE memory_order_acquire
#else
#define RELEASE memory_order_release
#define ACQUIRE_RELEASE memory_order_acq_rel
#endif
#define RELEASE_WEAK_IF(is_weak) ((is_weak) ? (int)RELEASE : __ATOMIC_RELEASE)

static pthread_t other;
static pthread_mutex_t mutex;
static atomic_int *_Atomic published;
static atomic_int done;
static int data;

static atomic_int *await_object(void) {
    atomic_int *object = NULL;
    while (object == NULL) object = atomic_load_explicit(&published, memory_order_acquire);
    return object;
}

static void await_done(void) {
    while (!atomic_load_explicit(&done, memory_order_acquire)) continue;
}

static void drop_reference(atomic_int *count) {
    atomic_load_explicit(count, memory_order_relaxed);
    atomic_thread_fence(RELEASE);
    if (atomic_fetch_sub_explicit(count, 1, memory_order_relaxed) != 1) return;
    atomic_thread_fence(memory_order_acquire);
    free(count);
}

static void drop_and_acquire(atomic_int *count) {
    if (atomic_fetch_sub_explicit(count, 1, ACQUIRE_RELEASE) == 1) free(count);
}

static void await_own_flag(void) {
    atomic_int flag = 0;
    atomic_store(&published, &flag);
    while (!atomic_load(&flag)) continue;
    atomic_store(&published, NULL);
}

static void *work(void *argument) {
    if (CASE == 1) {
        data = 1;
        free(argument);
    }
    if (CASE == 2 || CASE == 4 || CASE == 5 || CASE == 7) atomic_load(await_object());
    if (CASE == 3 && await_object() != NULL && pthread_mutex_lock(&mutex) == 0)
        pthread_mutex_unlock(&mutex);
    if (CASE == 6) drop_reference(argument);
    if (CASE == 8) drop_and_acquire(argument);
    if (CASE == 9 || CASE == 10) {
        atomic_int *flag = await_object();
        if (CASE == 10) atomic_thread_fence(memory_order_release);
        atomic_store_explicit(&done, 1, memory_order_relaxed);
        atomic_store_explicit(flag, 1, RELEASE);
    }
    atomic_store_explicit(&done, 1, RELEASE_WEAK_IF(CASE == 1 || CASE == 5));
    return NULL;
}

static void lend_a_local(void) {
    atomic_int local = 1;
#ifdef __x86_64__
    if (CASE == 7) __asm__ volatile("mfence" ::: "memory");
#else
    if (CASE == 7) __sync_synchronize();
#endif
    if (CASE == 7)
        atomic_store_explicit(&published, &local, memory_order_relaxed);
    else
        atomic_store_explicit(&published, &local, RELEASE_WEAK_IF(CASE == 4));
    await_done();
    atomic_store(&published, NULL);
}

int main(void) {
    atomic_int *block = malloc(sizeof *block);
    atomic_init(block, 2);
    pthread_create(&other, NULL, work, block);
    if (CASE == 1) {
        // A call that hands out some other block learns nothing from the free().
        await_done();
        free(malloc(8));
        assert(data <= 1);
    }
    if (CASE == 2) atomic_store_explicit(&published, calloc(1, sizeof *block), RELEASE);
    if (CASE == 3) pthread_mutex_init(&mutex, NULL);
    if (CASE == 3) atomic_store_explicit(&published, block, RELEASE);
    if (CASE == 4 || CASE == 5 || CASE == 7) lend_a_local();
    if (CASE == 6) drop_reference(block);
    if (CASE == 8) drop_and_acquire(block);
    if (CASE == 9 || CASE == 10) await_own_flag();
    return pthread_join(other,
                        NULL); // NOLINT(clang-analyzer-unix.Malloc): the other thread frees it
}
