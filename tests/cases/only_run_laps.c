// Its one run takes a counter more than half way round while an old value is held, and then fails.
// An assumption that leaves no run at all proves nothing.
//
// expect sc: assertions=bounded
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static atomic_uint count;

static void *run(void *unused) {
    do count++;
    while (count != 3000000000U);
    return unused;
}

int main(void) {
    const unsigned before = count;
    pthread_t thread;
    pthread_create(&thread, NULL, run, NULL);
    pthread_join(thread, NULL);
    assert((int)(count - before) > 0);
}
