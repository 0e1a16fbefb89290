// A sequence lock whose writer never stops. It holds, unless a reader can sleep through a whole lap
// of the counter, as with -D COUNT=uint8_t. With -D NO_ODD_TEST it fails at once.
//
// expect sc,tso: assertions=holds deadlock-freedom=holds
// expect -D NO_ODD_TEST sc: assertions=violated
#include <assert.h>
#include <pthread.h>
#include <stdint.h>
#ifndef COUNT
#define COUNT uint32_t
#endif

static _Atomic COUNT version;
static _Atomic int left, right;

static void *write_for_ever(void *unused) {
    for (int value = 0;; value = (value + 1) % 3) {
        version++;
        left = value;
        right = value;
        version++;
    }
}

int main(void) {
    pthread_t writer;
    pthread_create(&writer, NULL, write_for_ever, NULL);
    for (;;) {
        COUNT before = version;
#ifndef NO_ODD_TEST
        if (before & 1) continue;
#endif
        int first = left, second = right;
        if (version == before) assert(first == second);
    }
}
