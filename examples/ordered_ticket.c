// A ticket lock that waits while its ticket is ahead of the one that is served. Once the tickets
// wrap round, ticket 0 seems to be behind, and enters at once. -D SIGNED_DIFFERENCE mends that.
//
// expect -n 2 sc: mutual-exclusion=violated
// expect -n 2 -D SIGNED_DIFFERENCE sc: mutual-exclusion=holds
#include <picklock.h>

shared uint32_t next_ticket;
shared uint32_t now_serving;

void lock(int me) {
    const uint32_t mine = fetch_add(&next_ticket, 1);
    doorway();
#ifdef SIGNED_DIFFERENCE
    while ((int32_t)(now_serving - mine) < 0) spin();
#else
    while (now_serving < mine) spin();
#endif
}

void unlock(int me) { now_serving = now_serving + 1; }
