// A lock whose first thread never fences: the other pays for both with membarrier(). Its
// store buffer can grow without end, so only c11 gives a proof.
//
// expect --rounds 2 tso: mutual-exclusion=bounded deadlock-freedom=bounded livelock-freedom=bounded
// expect c11: mutual-exclusion=holds deadlock-freedom=holds
#include <linux/membarrier.h>
#include <picklock.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <unistd.h>

THREAD_LIMIT(2);
static atomic_bool wants[2];

static void announce(int me, bool does) {
    atomic_store_explicit(&wants[me], does, memory_order_release);
}

static bool is_wanted(int by) { return atomic_load_explicit(&wants[by], memory_order_acquire); }

void lock(int me) {
    announce(me, true);
    if (me == 1) {
        syscall(SYS_membarrier, MEMBARRIER_CMD_GLOBAL, 0, 0);
        while (is_wanted(0)) spin();
        return;
    }
    while (is_wanted(1)) {
        announce(0, false);
        while (is_wanted(1)) spin();
        announce(0, true);
    }
}

void unlock(int me) { announce(me, false); }
