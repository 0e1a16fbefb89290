// The language in which locks are written. One file serves two builds: `picklock check` defines
// PICKLOCK_CHECK and explores every schedule, and any other build runs on the real machine and
// needs nothing linked.
//
// A lock defines these, for `me` from 0 to THREADS - 1. They are not declared here, so that they
// may be static or inline, and a whole program may use the names for something else.
//
//     void lock(int me);
//     void unlock(int me);
//     void init(void);      optional; runs once, before any thread
//
// After its functions it may name them, and offer other ways in:
//
//     CHECK_LOCK(acquire, release);       these two stand for lock() and unlock()
//     CHECK_TRY_LOCK(attempt);            bool attempt(int me) enters only if it returns true
//     CHECK_READ_LOCK(acquire, release);  readers may be inside together, but not with a writer
//
// It may use all of C, and these:
//
//     fence()                          a full fence
//     test_and_set(p)                  atomically store 1 and return the old value
//     exchange(p, v), fetch_add(p, v)  atomically store or add v, and return the old value
//     compare_and_swap(p, old, new)    atomically store `new` if *p is `old`; return whether it was
//     futex_wait(p, v)                 sleep if the int at p is v
//     futex_wake(p, count)             wake up to `count` of those asleep on p
//     scan_max(a)                      the largest of `shared int a[THREADS]`, or of `long` ones
//     scan_less(a, v), scan_equal(a, v)  a uint64_t with bit k set where a[k] < v, or a[k] == v
//     spin()                           a hint to the processor in a wait loop
//     doorway()                        marks the end of the bounded first part of lock()
//     choose(n)                        any of 0 to n - 1
#ifndef PICKLOCK_H
#define PICKLOCK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifndef THREADS
#error "picklock: define THREADS, the number of threads, as in -DTHREADS=4"
#elif THREADS < 1 || THREADS > 64
#error "picklock: THREADS must be from 1 to 64"
#endif

#ifdef __cplusplus
#define PICKLOCK_STATIC_ASSERT static_assert
#define PICKLOCK_IN_C extern "C"
#else
#define PICKLOCK_STATIC_ASSERT _Static_assert
#define PICKLOCK_IN_C extern
#endif

// Each read and each write of a shared variable is one step, and the compiler keeps their order.
#define shared volatile

#define THREAD_LIMIT(n)                                                                            \
    PICKLOCK_STATIC_ASSERT(                                                                        \
        THREADS <= (n),                                                                            \
        "picklock: THREAD_LIMIT: this lock serves at most " PICKLOCK_SPELL(n) " threads")
#define PICKLOCK_SPELL(tokens) #tokens

// Stops the compiler, though not the processor, from moving any access to memory across it.
#define picklock_barrier() __asm__ __volatile__("" ::: "memory")

// What a program calls in place of lock() and unlock(). `volatile` orders only volatile accesses,
// so once `held = false` is inlined the compiler may move the plain writes of the critical section
// past it. The barriers forbid that, and cost no instruction.
#define picklock_acquire(me) PICKLOCK_BETWEEN_BARRIERS(PICKLOCK_NAMED(lock)(me))
#define picklock_release(me) PICKLOCK_BETWEEN_BARRIERS(PICKLOCK_NAMED(unlock)(me))

// A macro cannot define another, but it can bring back one that was put aside. So these three are
// as they stand here only once the file has used CHECK_LOCK, CHECK_TRY_LOCK or CHECK_READ_LOCK.
#define PICKLOCK_NAMED(function) picklock_##function
#define PICKLOCK_HAS_TRY_LOCK
#define PICKLOCK_HAS_READ_LOCK
#pragma push_macro("PICKLOCK_NAMED")
#pragma push_macro("PICKLOCK_HAS_TRY_LOCK")
#pragma push_macro("PICKLOCK_HAS_READ_LOCK")
#undef PICKLOCK_NAMED
#undef PICKLOCK_HAS_TRY_LOCK
#undef PICKLOCK_HAS_READ_LOCK
#define PICKLOCK_NAMED(function) function

#define CHECK_LOCK(acquire, release)                                                               \
    _Pragma("pop_macro(\"PICKLOCK_NAMED\")") PICKLOCK_WAY(void, picklock_lock, acquire, (void));   \
    PICKLOCK_WAY(void, picklock_unlock, release, (void))
#define CHECK_TRY_LOCK(attempt)                                                                    \
    _Pragma("pop_macro(\"PICKLOCK_HAS_TRY_LOCK\")")                                                \
        PICKLOCK_WAY(bool, picklock_try_lock, attempt, return )
#define CHECK_READ_LOCK(acquire, release)                                                          \
    _Pragma("pop_macro(\"PICKLOCK_HAS_READ_LOCK\")")                                               \
        PICKLOCK_WAY(void, picklock_read_lock, acquire, (void));                                   \
    PICKLOCK_WAY(void, picklock_read_unlock, release, (void))

#define PICKLOCK_BETWEEN_BARRIERS(statement)                                                       \
    do {                                                                                           \
        picklock_barrier();                                                                        \
        statement;                                                                                 \
        picklock_barrier();                                                                        \
    } while (0)

#ifdef PICKLOCK_CHECK
#include "picklock/checked.h"
#else
#include "picklock/native.h"
#endif

#ifdef __cplusplus
#include "picklock/functions.h"
#endif

#endif
