// The first store to `head` is the constant 0, which is one step past the old write that a reader
// may still see, and not a lap before it. So no-lap rules nothing out, and the assertion is
// reached.
//
// expect --property assertions c11: assertions=violated
#include <assert.h>
#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>

_Atomic unsigned head = UINT_MAX, tail = UINT_MAX;

static void *produce(void *unused) {
    for (unsigned mine = UINT_MAX;; mine++) {
        while (mine - atomic_load_explicit(&tail, memory_order_acquire) >= 2) {
        }
        atomic_store_explicit(&head, mine + 1, memory_order_release);
    }
    return unused;
}

int main(void) {
    pthread_t producer;
    pthread_create(&producer, NULL, produce, NULL);
    for (unsigned mine = UINT_MAX;; mine++) {
        while (atomic_load_explicit(&head, memory_order_acquire) == mine) {
        }
        assert(mine != 2000);
        atomic_store_explicit(&tail, mine + 1, memory_order_release);
    }
}
