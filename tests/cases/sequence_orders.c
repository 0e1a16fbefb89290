// The portable sequence lock, whose writer never stops. Its reader can lag by any number of writes.
// It fails if any one of its four orders is weakened.
//
// expect c11: assertions=holds deadlock-freedom=holds data-races=holds
// expect -D OPENING=memory_order_relaxed c11: assertions=violated
// expect -D CLOSING=memory_order_relaxed c11: assertions=violated
// expect -D BEGINNING=memory_order_relaxed c11: assertions=violated
// expect -D ENDING=memory_order_relaxed c11: assertions=violated
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#ifndef OPENING
#define OPENING memory_order_release
#endif
#ifndef CLOSING
#define CLOSING memory_order_release
#endif
#ifndef BEGINNING
#define BEGINNING memory_order_acquire
#endif
#ifndef ENDING
#define ENDING memory_order_acquire
#endif

static atomic_uint version;
static atomic_int left, right;

static void *write_for_ever(void *unused) {
    for (int value = 0;; value = !value) {
        const unsigned before = atomic_load_explicit(&version, memory_order_relaxed);
        atomic_store_explicit(&version, before + 1, memory_order_relaxed);
        atomic_thread_fence(OPENING);
        atomic_store_explicit(&left, value, memory_order_relaxed);
        atomic_store_explicit(&right, value, memory_order_relaxed);
        atomic_store_explicit(&version, before + 2, CLOSING);
    }
    return unused;
}

int main(void) {
    pthread_t writer;
    pthread_create(&writer, NULL, write_for_ever, NULL);
    for (;;) {
        const unsigned before = atomic_load_explicit(&version, BEGINNING);
        if (before & 1) continue;
        const int first = atomic_load_explicit(&left, memory_order_relaxed);
        const int second = atomic_load_explicit(&right, memory_order_relaxed);
        atomic_thread_fence(ENDING);
        if (atomic_load_explicit(&version, memory_order_relaxed) == before) assert(first == second);
    }
}
