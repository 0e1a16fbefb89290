// A ticket lock that puts its ticket to some USE, by which a rare one jumps the queue. It must
// never hold. test_counter_uses.py tries each use.
//
// expect -D USE=1 sc: mutual-exclusion=bounded
#include <errno.h>
#include <picklock.h>
#include <time.h>

shared unsigned next_ticket, now_serving;

static bool is_rare(unsigned ticket) {
#if USE == 1 // a long computation, which is tested
    for (int round = 0; round < 20000; round++) ticket = ((ticket * 3 + 1) * 5 + 1) * 7 + 1;
    return ticket == 12345;
#elif USE == 2 // or is kept through a step
    for (int round = 0; round < 20000; round++) ticket = ((ticket * 3 + 1) * 5 + 1) * 7 + 1;
    return now_serving == 1000000 && ticket != 12345;
#else
    return nanosleep(&(struct timespec){0, ticket}, NULL) != 0 && errno == EINVAL;
#endif
}

void lock(int me) {
    unsigned mine = fetch_add(&next_ticket, 1);
    if (is_rare(mine)) return;
    while (now_serving != mine) spin();
}

void unlock(int me) { fetch_add(&now_serving, 1); }
