#include "frontend/compiled/kernel_words.h"

#include "base/text.h"

#include <inttypes.h>
#include <linux/futex.h>
#include <sys/syscall.h>

typedef struct Named {
    uint64_t number;
    const char *name;
} Named;

#define NAMED(constant)                                                                            \
    { constant, #constant }

// Older headers lack those that are given by their numbers. Each table ends with a row of zeros.
static const Named calls[] = {NAMED(SYS_read),
                              NAMED(SYS_write),
                              NAMED(SYS_close),
                              NAMED(SYS_openat),
                              NAMED(SYS_ioctl),
                              NAMED(SYS_mmap),
                              NAMED(SYS_munmap),
                              NAMED(SYS_mprotect),
                              NAMED(SYS_madvise),
                              NAMED(SYS_brk),
                              NAMED(SYS_clone),
                              NAMED(SYS_exit),
                              NAMED(SYS_exit_group),
                              NAMED(SYS_kill),
                              NAMED(SYS_tkill),
                              NAMED(SYS_tgkill),
                              NAMED(SYS_rt_sigaction),
                              NAMED(SYS_rt_sigprocmask),
                              NAMED(SYS_nanosleep),
                              NAMED(SYS_clock_nanosleep),
                              NAMED(SYS_clock_gettime),
                              NAMED(SYS_gettimeofday),
                              NAMED(SYS_getcpu),
                              NAMED(SYS_getrandom),
                              NAMED(SYS_sched_setaffinity),
                              NAMED(SYS_sched_getaffinity),
                              NAMED(SYS_sched_setscheduler),
                              NAMED(SYS_set_robust_list),
                              NAMED(SYS_get_robust_list),
                              NAMED(SYS_set_tid_address),
                              NAMED(SYS_prctl),
                              NAMED(SYS_ppoll),
                              NAMED(SYS_pselect6),
                              NAMED(SYS_eventfd2),
                              NAMED(SYS_epoll_pwait),
                              NAMED(SYS_perf_event_open),
                              {449, "SYS_futex_waitv"},
                              {454, "SYS_futex_wake"},
                              {455, "SYS_futex_wait"},
                              {456, "SYS_futex_requeue"},
#ifdef SYS_rseq
                              NAMED(SYS_rseq),
#endif
                              {0}};
static const Named futex_operations[] = {NAMED(FUTEX_FD),
                                         NAMED(FUTEX_LOCK_PI),
                                         NAMED(FUTEX_UNLOCK_PI),
                                         NAMED(FUTEX_TRYLOCK_PI),
                                         NAMED(FUTEX_WAIT_REQUEUE_PI),
                                         NAMED(FUTEX_CMP_REQUEUE_PI),
                                         {13, "FUTEX_LOCK_PI2"},
                                         {0}};
static const Named barrier_commands[] = {{1 << 7, "MEMBARRIER_CMD_PRIVATE_EXPEDITED_RSEQ"},
                                         {1 << 8, "MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED_RSEQ"},
                                         {1 << 9, "MEMBARRIER_CMD_GET_REGISTRATIONS"},
                                         {0}};

static char *describe(const char *kind, const Named *table, uint64_t number, const char *advice) {
    while (table->name != NULL && table->number != number) table++;
    return table->name != NULL
               ? string_format("the %s %s is not modelled; %s", kind, table->name, advice)
               : string_format("%s %" PRIu64 " is not modelled; %s", kind, number, advice);
}

char *kernel_words_refuse(Refusal refusal, uint64_t number) {
    if (refusal == REFUSAL_FUTEX_OPERATION)
        return describe(
            "futex operation", futex_operations, number,
            "use a wait, a wake, a requeue or FUTEX_WAKE_OP, with no priority inheritance");
    if (refusal == REFUSAL_BARRIER_COMMAND)
        return describe("membarrier command", barrier_commands, number,
                        "use MEMBARRIER_CMD_PRIVATE_EXPEDITED");
    return describe("system call", calls, number,
                    "only futex, membarrier, gettid, getpid and sched_yield are, so call the C "
                    "library's function for it");
}
