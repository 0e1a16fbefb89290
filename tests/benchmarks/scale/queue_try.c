// A queue lock with a try. It holds under c11 with -n 3.
#include <picklock.h>
#include <stdatomic.h>
#define RLX memory_order_relaxed
#define ACQ memory_order_acquire
#define REL memory_order_release
#define BOTH memory_order_acq_rel

static atomic_int last, behind[THREADS], parked[THREADS]; /* threads count from 1; 0 is nobody */
void lock(int me) {
    atomic_store_explicit(&parked[me], 1, RLX);
    atomic_store_explicit(&behind[me], 0, RLX);
    int ahead = atomic_exchange_explicit(&last, me + 1, BOTH);
    if (!ahead) return;
    atomic_store_explicit(&behind[ahead - 1], me + 1, REL);
    while (atomic_load_explicit(&parked[me], ACQ)) {
    }
}
void unlock(int me) {
    int next = atomic_load_explicit(&behind[me], ACQ), mine = me + 1;
    if (!next && atomic_compare_exchange_strong_explicit(&last, &mine, 0, REL, RLX)) return;
    while (!next) next = atomic_load_explicit(&behind[me], ACQ);
    atomic_store_explicit(&parked[next - 1], 0, REL);
}
static bool attempt(int me) {
    int nobody = 0;
    atomic_store_explicit(&behind[me], 0, RLX);
    return atomic_compare_exchange_strong_explicit(&last, &nobody, me + 1, BOTH, RLX);
}
CHECK_TRY_LOCK(attempt);
