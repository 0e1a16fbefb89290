// Main reads `count` and raises `sign`, and the other thread writes `count` in answer. That cannot
// matter while the value is only printed, even by way of another variable.
//
// expect c11: assertions=holds
// expect -DCOPIES c11: assertions=holds
// expect -DTESTS c11: assertions=bounded
// expect -DCOPIES -DTESTS c11: assertions=bounded
#include <assert.h>
#include <pthread.h>
#include <stdio.h>

static volatile int count, copy, sign;

static void *answer(void *unused) {
    while (sign == 0) continue;
    count = 1;
    printf("%d\n", copy);
    return unused;
}

int main(void) {
    pthread_t other;
    pthread_create(&other, NULL, answer, NULL);
#ifdef COPIES
    copy = count;
    sign = 1;
    const int seen = copy;
#else
    const int seen = count;
    sign = 1;
#endif
    pthread_join(other, NULL);
    printf("%d\n", seen);
#ifdef TESTS
    assert(seen == 0);
#endif
}
