// Peterson's lock with a delay where its fence should be. A delay orders nothing, however long it
// is.
//
// expect -n 2 sc: mutual-exclusion=holds
// expect -n 2 tso: mutual-exclusion=violated
// expect -n 2 -D FENCED sc,tso: mutual-exclusion=holds
#include <picklock.h>

THREAD_LIMIT(2);
shared bool flag[2];
shared int victim;

void lock(int me) {
    flag[me] = true;
    victim = me;
    for (register int pause = 0; pause < 2000; pause++) {
    }
#ifdef FENCED
    fence();
#endif
    while (flag[1 - me] && victim == me) spin();
}

void unlock(int me) { flag[me] = false; }
