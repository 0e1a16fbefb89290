// The operations of picklock.h on the real machine. Each is also a compiler barrier, so that the
// optimiser keeps the order that was checked. No libc header that declares names is included,
// which leaves names such as `read` and `wait` to the lock.
#ifndef PICKLOCK_NATIVE_H
#define PICKLOCK_NATIVE_H

#include <sys/syscall.h>

#include "scan.h"

// How often spin() gives up the core: on every call at 1, never at 0. With more threads than cores
// the thread that is waited for may not be running, and spinning only keeps it off.
#ifndef PICKLOCK_SPINS_PER_YIELD
#define PICKLOCK_SPINS_PER_YIELD 128
#endif

#define fence() PICKLOCK_BETWEEN_BARRIERS(__atomic_thread_fence(__ATOMIC_SEQ_CST))
#define doorway() picklock_barrier()
#define spin() picklock_spin()
#define choose(n) picklock_choose(n)
#define futex_wait(p, v) picklock_futex_wait(p, v)
#define futex_wake(p, count) picklock_futex_wake(p, count)

#define test_and_set(p) exchange(p, 1)
#define exchange(p, v) __atomic_exchange_n(PICKLOCK_CELL(p), v, __ATOMIC_SEQ_CST)
#define fetch_add(p, v) __atomic_fetch_add(PICKLOCK_CELL(p), v, __ATOMIC_SEQ_CST)
#define compare_and_swap(p, old, new)                                                              \
    __atomic_compare_exchange_n(PICKLOCK_CELL(p), &(PICKLOCK_VALUE_TYPE(p)){old}, new, false,      \
                                __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST)

// The comma drops qualifiers, among them _Atomic, which clang's builtins refuse.
#define PICKLOCK_VALUE_TYPE(p) __typeof__((void)0, *(p))
#define PICKLOCK_CELL(p) ((PICKLOCK_VALUE_TYPE(p) volatile *)(p))

long picklock_system_call(long picklock_number, ...) __asm__("syscall");

enum { PICKLOCK_FUTEX_WAIT_PRIVATE = 128, PICKLOCK_FUTEX_WAKE_PRIVATE = 129 };

static inline void picklock_futex_wait(const volatile void *word, int expected) {
    fence();
    picklock_system_call(SYS_futex, word, PICKLOCK_FUTEX_WAIT_PRIVATE, expected, NULL);
}

static inline void picklock_futex_wake(const volatile void *word, int sleepers) {
    fence();
    // Asked to wake none, Linux wakes one.
    if (sleepers > 0) picklock_system_call(SYS_futex, word, PICKLOCK_FUTEX_WAKE_PRIVATE, sleepers);
}

static inline void picklock_spin(void) {
#if PICKLOCK_SPINS_PER_YIELD > 0
    static __thread unsigned picklock_spins;
    if (++picklock_spins % PICKLOCK_SPINS_PER_YIELD == 0) picklock_system_call(SYS_sched_yield);
#endif
#if defined(__x86_64__)
    __asm__ __volatile__("pause" ::: "memory");
#elif defined(__aarch64__)
    __asm__ __volatile__("yield" ::: "memory");
#else
    picklock_barrier();
#endif
}

// A linear congruential generator for each thread, seeded by its own address, which differs from
// thread to thread and from run to run.
static inline int picklock_choose(int choices) {
    static __thread uint64_t picklock_seed;
    if (picklock_seed == 0) picklock_seed = (uintptr_t)&picklock_seed;
    picklock_seed = picklock_seed * 6364136223846793005U + 1442695040888963407U;
    return (int)((picklock_seed >> 32) * (uint64_t)choices >> 32);
}

// It ends with a declaration, for the semicolon that follows.
#define PICKLOCK_WAY(Result, wrapper, function, use)                                               \
    static inline __attribute__((unused)) Result wrapper(int picklock_thread) {                    \
        use function(picklock_thread);                                                             \
    }                                                                                              \
    PICKLOCK_STATIC_ASSERT(1, "")

#endif
