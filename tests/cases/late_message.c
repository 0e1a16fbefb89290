// After many rounds, a message is passed with no order. The writer's next step is one that no other
// thread can see. The search makes that at once, and it must not hide the stale read.
//
// expect -D ROUNDS=5 c11: assertions=violated
// expect -D ROUNDS=5000 c11: assertions=bounded
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#ifndef ROUNDS
#define ROUNDS 5
#endif

static atomic_uint count;
static atomic_int data, flag, own;

static void *send(void *unused) {
    for (;;) {
        if (atomic_fetch_add_explicit(&count, 1, memory_order_relaxed) != ROUNDS) continue;
        atomic_store_explicit(&data, 1, memory_order_relaxed);
        atomic_store_explicit(&flag, 1, memory_order_relaxed);
        atomic_store_explicit(&own, 1, memory_order_relaxed);
    }
    return unused;
}

int main(void) {
    pthread_t sender;
    pthread_create(&sender, NULL, send, NULL);
    for (;;) {
        const int is_sent = atomic_load_explicit(&flag, memory_order_relaxed);
        const int received = atomic_load_explicit(&data, memory_order_relaxed);
        atomic_thread_fence(memory_order_acquire);
        assert(!is_sent || received);
    }
}
