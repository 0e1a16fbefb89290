// A ticket lock that lets some rare tickets jump the queue. Whatever RARE is, it must never hold.
//
// expect -D RARE=1 sc: mutual-exclusion=violated
// expect -D RARE=2 sc: mutual-exclusion=violated
// expect -D RARE=3 sc: mutual-exclusion=bounded
#include <picklock.h>

#if RARE == 1
#define IS_RARE(ticket) ((ticket) == 1000000)
#elif RARE == 2
#define IS_RARE(ticket) (((ticket)&0xfffff) == 0xabcde)
#else
#define IS_RARE(ticket) ((ticket) * (ticket) == 50000U * 50000U)
#endif

shared unsigned next_ticket, now_serving;

void lock(int me) {
    unsigned mine = fetch_add(&next_ticket, 1);
    while (now_serving != mine && !IS_RARE(mine)) spin();
}

void unlock(int me) { fetch_add(&now_serving, 1); }
