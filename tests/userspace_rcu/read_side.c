// The read side of liburcu's flavour `memb`, as Debian's liburcu-dev has it. It never fences, and
// leaves that to the writer's membarrier(). Only the read side is in the headers, so the writer is
// a small one of our own, which waits until its one reader is outside.
//
// expect sc,tso: assertions=holds deadlock-freedom=holds livelock-freedom=holds data-races=holds
// expect -DHEAVY_FENCE=cmm_smp_mb sc: assertions=holds
// expect -DHEAVY_FENCE=cmm_smp_mb tso: assertions=violated
#define _LGPL_SOURCE // NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
#include <assert.h>
#include <linux/membarrier.h>
#include <pthread.h>
#include <stdlib.h>
#include <urcu/urcu-memb.h>

#ifndef HEAVY_FENCE
#define HEAVY_FENCE() syscall(SYS_membarrier, MEMBARRIER_CMD_PRIVATE_EXPEDITED, 0, 0)
#endif

// What the library itself would define.
int urcu_memb_has_sys_membarrier = 1;
struct urcu_gp urcu_memb_gp = {.ctr = URCU_GP_COUNT};
DEFINE_URCU_TLS(struct urcu_reader, urcu_memb_reader);

static int *current;

// The reader's last unlock wakes a writer that has put -1 in the futex.
static void await_reader(struct urcu_reader *reader) {
    for (;;) {
        uatomic_set(&urcu_memb_gp.futex, -1);
        HEAVY_FENCE();
        if (urcu_common_reader_state(&urcu_memb_gp, &reader->ctr) == URCU_READER_INACTIVE) break;
        futex_async(&urcu_memb_gp.futex, FUTEX_WAIT, -1, NULL, NULL, 0);
    }
    HEAVY_FENCE();
}

static int *make_version(void) {
    int *version = malloc(sizeof *version);
    *version = 1;
    return version;
}

static void *replace(void *reader) {
    int *old = current;
    rcu_assign_pointer(current, make_version()); // NOLINT(clang-analyzer-unix.Malloc)
    await_reader(reader);
    free(old);
    return NULL;
}

int main(void) {
    syscall(SYS_membarrier, MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED, 0, 0);
    current = make_version();
    pthread_t writer;
    pthread_create(&writer, NULL, replace, &URCU_TLS(urcu_memb_reader));
    urcu_memb_read_lock();
    assert(*rcu_dereference(current) == 1);
    urcu_memb_read_unlock();
    pthread_join(writer, NULL);
}
