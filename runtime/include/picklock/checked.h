// The DSL as the checker sees it. Include <picklock.h>, not this.
#ifndef PICKLOCK_CHECKED_H
#define PICKLOCK_CHECKED_H

#include <stdint.h>
// As in native.h, so that `#ifdef SYS_futex` means the same in both builds.
#include <sys/syscall.h>

#include "scan_types.h"

#ifdef __cplusplus
extern "C" {
#endif

void picklock_doorway(void);
int picklock_choose(int count);
void picklock_futex_wait(const volatile void *word, int expected);
void picklock_futex_wake(const volatile void *word, int count);
int picklock_scan_max(const volatile int *array, int count);
long picklock_scan_max_long(const volatile long *array, int count);
uint64_t picklock_scan_less(const volatile int *array, int count, int64_t limit, bool is_unsigned);
uint64_t picklock_scan_less_long(const volatile long *array, int count, int64_t limit,
                                 bool is_unsigned);
uint64_t picklock_scan_equal(const volatile int *array, int count, int64_t limit);
uint64_t picklock_scan_equal_long(const volatile long *array, int count, int64_t limit);

#ifdef __cplusplus
}
#endif

#define fence() __atomic_thread_fence(__ATOMIC_SEQ_CST)
#define test_and_set(pointer) __atomic_exchange_n(pointer, 1, __ATOMIC_SEQ_CST)
#define exchange(pointer, value) __atomic_exchange_n(pointer, value, __ATOMIC_SEQ_CST)
#define fetch_add(pointer, value) __atomic_fetch_add(pointer, value, __ATOMIC_SEQ_CST)
#define compare_and_swap(pointer, old, new) __sync_bool_compare_and_swap(pointer, old, new)
#define futex_wait(pointer, value) picklock_futex_wait(pointer, value)
#define futex_wake(pointer, count) picklock_futex_wake(pointer, count)
#define scan_max(array) PICKLOCK_SCAN_FOR(picklock_scan_max, array)(array, THREADS)
#define scan_less(array, value)                                                                    \
    PICKLOCK_SCAN_FOR(picklock_scan_less, array)                                                   \
    (array, THREADS, PICKLOCK_SCAN_LIMIT(array, value), PICKLOCK_SCAN_IS_UNSIGNED(array, value))
#define scan_equal(array, value)                                                                   \
    PICKLOCK_SCAN_FOR(picklock_scan_equal, array)(array, THREADS, PICKLOCK_SCAN_LIMIT(array, value))
#define spin() ((void)0)
#define doorway() picklock_doorway()
#define choose(count) picklock_choose(count)

// The checker finds the wrapper by its name, and shows the function's.
#define PICKLOCK_WAY(Result, wrapper, function, use)                                               \
    PICKLOCK_IN_C Result wrapper(int picklock_thread) { use function(picklock_thread); }           \
    PICKLOCK_IN_C const char wrapper##_name[];                                                     \
    const char wrapper##_name[] = #function

#endif
