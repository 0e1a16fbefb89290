// Macros that wrap the atomic builtins, under the builtins' own names. No other build has them, so
// a file that could tell is first preprocessed without them. There is no code here.
//
// Given a memory order that C forbids, GCC takes seq_cst, and Clang takes relaxed or drops the
// access. So each builtin has its order checked on the way in.
#ifndef PICKLOCK_WRAPPERS_H
#define PICKLOCK_WRAPPERS_H
#pragma GCC system_header

// The bits of lock elision may be added to any order.
#ifdef __ATOMIC_HLE_ACQUIRE
#define PICKLOCK_BARE(order) ((unsigned)(order) & ~(__ATOMIC_HLE_ACQUIRE | __ATOMIC_HLE_RELEASE))
#else
#define PICKLOCK_BARE(order) ((unsigned)(order))
#endif

#define picklock_atomic_allows(order) ((order) <= __ATOMIC_SEQ_CST)
#define picklock_load_allows(order) ((order) <= __ATOMIC_ACQUIRE || (order) == __ATOMIC_SEQ_CST)
#define picklock_store_allows(order)                                                               \
    ((order) == __ATOMIC_RELAXED || (order) == __ATOMIC_RELEASE || (order) == __ATOMIC_SEQ_CST)
#define picklock_failure_allows(success, failure)                                                  \
    (picklock_load_allows(failure) && (failure) <= (success))

#ifdef __cplusplus
// The orders of std::atomic are no constants without optimisation.
#define PICKLOCK_ORDER(kind, order) ::kind##_order((int)(order))
#define PICKLOCK_FAILURE_ORDER(success, failure) (int)(failure)
#define PICKLOCK_ANNOUNCE ::picklock_announce_any_compare
#define PICKLOCK_AUTO auto
#define PICKLOCK_BOOL bool
#else
#define PICKLOCK_ANNOUNCE picklock_announce_compare
#define PICKLOCK_AUTO __auto_type
#define PICKLOCK_BOOL _Bool

// A valid constant stays one, and leaves no code.
#define PICKLOCK_ORDER(kind, order)                                                                \
    __builtin_choose_expr(__builtin_constant_p(order),                                             \
                          kind##_allows(PICKLOCK_BARE(order)) ? (int)(order)                       \
                                                              : kind##_is_invalid(),               \
                          kind##_order(order))

// Where either is not a constant, the two are checked when they are announced.
#define PICKLOCK_FAILURE_ORDER(success, failure)                                                   \
    __builtin_choose_expr(__builtin_constant_p((success) + (failure)),                             \
                          picklock_failure_allows(PICKLOCK_BARE(success), PICKLOCK_BARE(failure))  \
                              ? (int)(failure)                                                     \
                              : picklock_failure_is_invalid(),                                     \
                          (failure))
#endif

// The order comes last, and the commas of a compound literal can make many arguments of one.
#define PICKLOCK_CHECK_LAST(kind, ...)                                                             \
    PICKLOCK_THIRTEENTH(__VA_ARGS__, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0)(kind, __VA_ARGS__)
#define PICKLOCK_THIRTEENTH(a, b, c, d, e, f, g, h, i, j, k, l, count, ...) PICKLOCK_LAST_OF_##count
#define PICKLOCK_LAST_OF_1(kind, order) PICKLOCK_ORDER(kind, order)
#define PICKLOCK_LAST_OF_2(kind, first, ...) first, PICKLOCK_LAST_OF_1(kind, __VA_ARGS__)
#define PICKLOCK_LAST_OF_3(kind, first, ...) first, PICKLOCK_LAST_OF_2(kind, __VA_ARGS__)
#define PICKLOCK_LAST_OF_4(kind, first, ...) first, PICKLOCK_LAST_OF_3(kind, __VA_ARGS__)
#define PICKLOCK_LAST_OF_5(kind, first, ...) first, PICKLOCK_LAST_OF_4(kind, __VA_ARGS__)
#define PICKLOCK_LAST_OF_6(kind, first, ...) first, PICKLOCK_LAST_OF_5(kind, __VA_ARGS__)
#define PICKLOCK_LAST_OF_7(kind, first, ...) first, PICKLOCK_LAST_OF_6(kind, __VA_ARGS__)
#define PICKLOCK_LAST_OF_8(kind, first, ...) first, PICKLOCK_LAST_OF_7(kind, __VA_ARGS__)
#define PICKLOCK_LAST_OF_9(kind, first, ...) first, PICKLOCK_LAST_OF_8(kind, __VA_ARGS__)
#define PICKLOCK_LAST_OF_10(kind, first, ...) first, PICKLOCK_LAST_OF_9(kind, __VA_ARGS__)
#define PICKLOCK_LAST_OF_11(kind, first, ...) first, PICKLOCK_LAST_OF_10(kind, __VA_ARGS__)
#define PICKLOCK_LAST_OF_12(kind, first, ...) first, PICKLOCK_LAST_OF_11(kind, __VA_ARGS__)

#define __atomic_load_n(...) __atomic_load_n(PICKLOCK_CHECK_LAST(picklock_load, __VA_ARGS__))
#define __atomic_load(...) __atomic_load(PICKLOCK_CHECK_LAST(picklock_load, __VA_ARGS__))
#define __atomic_store_n(...) __atomic_store_n(PICKLOCK_CHECK_LAST(picklock_store, __VA_ARGS__))
#define __atomic_store(...) __atomic_store(PICKLOCK_CHECK_LAST(picklock_store, __VA_ARGS__))
#define __atomic_clear(...) __atomic_clear(PICKLOCK_CHECK_LAST(picklock_store, __VA_ARGS__))
#define __atomic_exchange_n(...)                                                                   \
    __atomic_exchange_n(PICKLOCK_CHECK_LAST(picklock_atomic, __VA_ARGS__))
#define __atomic_exchange(...) __atomic_exchange(PICKLOCK_CHECK_LAST(picklock_atomic, __VA_ARGS__))
#define __atomic_add_fetch(...)                                                                    \
    __atomic_add_fetch(PICKLOCK_CHECK_LAST(picklock_atomic, __VA_ARGS__))
#define __atomic_sub_fetch(...)                                                                    \
    __atomic_sub_fetch(PICKLOCK_CHECK_LAST(picklock_atomic, __VA_ARGS__))
#define __atomic_and_fetch(...)                                                                    \
    __atomic_and_fetch(PICKLOCK_CHECK_LAST(picklock_atomic, __VA_ARGS__))
#define __atomic_xor_fetch(...)                                                                    \
    __atomic_xor_fetch(PICKLOCK_CHECK_LAST(picklock_atomic, __VA_ARGS__))
#define __atomic_or_fetch(...) __atomic_or_fetch(PICKLOCK_CHECK_LAST(picklock_atomic, __VA_ARGS__))
#define __atomic_nand_fetch(...)                                                                   \
    __atomic_nand_fetch(PICKLOCK_CHECK_LAST(picklock_atomic, __VA_ARGS__))
#define __atomic_fetch_add(...)                                                                    \
    __atomic_fetch_add(PICKLOCK_CHECK_LAST(picklock_atomic, __VA_ARGS__))
#define __atomic_fetch_sub(...)                                                                    \
    __atomic_fetch_sub(PICKLOCK_CHECK_LAST(picklock_atomic, __VA_ARGS__))
#define __atomic_fetch_and(...)                                                                    \
    __atomic_fetch_and(PICKLOCK_CHECK_LAST(picklock_atomic, __VA_ARGS__))
#define __atomic_fetch_xor(...)                                                                    \
    __atomic_fetch_xor(PICKLOCK_CHECK_LAST(picklock_atomic, __VA_ARGS__))
#define __atomic_fetch_or(...) __atomic_fetch_or(PICKLOCK_CHECK_LAST(picklock_atomic, __VA_ARGS__))
#define __atomic_fetch_nand(...)                                                                   \
    __atomic_fetch_nand(PICKLOCK_CHECK_LAST(picklock_atomic, __VA_ARGS__))
#define __atomic_test_and_set(...)                                                                 \
    __atomic_test_and_set(PICKLOCK_CHECK_LAST(picklock_atomic, __VA_ARGS__))
#define __atomic_thread_fence(...)                                                                 \
    __atomic_thread_fence(PICKLOCK_CHECK_LAST(picklock_atomic, __VA_ARGS__))
#define __atomic_signal_fence(...)                                                                 \
    __atomic_signal_fence(PICKLOCK_CHECK_LAST(picklock_atomic, __VA_ARGS__))

#ifdef __clang__
#define __c11_atomic_load(...) __c11_atomic_load(PICKLOCK_CHECK_LAST(picklock_load, __VA_ARGS__))
#define __c11_atomic_store(...) __c11_atomic_store(PICKLOCK_CHECK_LAST(picklock_store, __VA_ARGS__))
#define __c11_atomic_exchange(...)                                                                 \
    __c11_atomic_exchange(PICKLOCK_CHECK_LAST(picklock_atomic, __VA_ARGS__))
#define __c11_atomic_fetch_add(...)                                                                \
    __c11_atomic_fetch_add(PICKLOCK_CHECK_LAST(picklock_atomic, __VA_ARGS__))
#define __c11_atomic_fetch_sub(...)                                                                \
    __c11_atomic_fetch_sub(PICKLOCK_CHECK_LAST(picklock_atomic, __VA_ARGS__))
#define __c11_atomic_fetch_and(...)                                                                \
    __c11_atomic_fetch_and(PICKLOCK_CHECK_LAST(picklock_atomic, __VA_ARGS__))
#define __c11_atomic_fetch_xor(...)                                                                \
    __c11_atomic_fetch_xor(PICKLOCK_CHECK_LAST(picklock_atomic, __VA_ARGS__))
#define __c11_atomic_fetch_or(...)                                                                 \
    __c11_atomic_fetch_or(PICKLOCK_CHECK_LAST(picklock_atomic, __VA_ARGS__))
#define __c11_atomic_fetch_nand(...)                                                               \
    __c11_atomic_fetch_nand(PICKLOCK_CHECK_LAST(picklock_atomic, __VA_ARGS__))
#define __c11_atomic_thread_fence(...)                                                             \
    __c11_atomic_thread_fence(PICKLOCK_CHECK_LAST(picklock_atomic, __VA_ARGS__))
#define __c11_atomic_signal_fence(...)                                                             \
    __c11_atomic_signal_fence(PICKLOCK_CHECK_LAST(picklock_atomic, __VA_ARGS__))
#endif

// The builtin itself is always given seq_cst, since Clang makes a switch of any order that is not a
// constant.
#define PICKLOCK_COMPARE_EXCHANGE(builtin, pointer, expected, Desired, desired, is_weak, success,  \
                                  failure, ...)                                                    \
    __extension__({                                                                                \
        PICKLOCK_AUTO picklock_pointer = (pointer);                                                \
        PICKLOCK_AUTO picklock_expected = (expected);                                              \
        Desired picklock_desired = (desired);                                                      \
        PICKLOCK_ANNOUNCE(!!(is_weak), PICKLOCK_ORDER(picklock_atomic, success),                   \
                          PICKLOCK_FAILURE_ORDER(success, failure));                               \
        (PICKLOCK_BOOL) picklock_swapped(                                                          \
            builtin(picklock_pointer, picklock_expected, picklock_desired, __VA_ARGS__));          \
    })

// GCC's builtin converts between pointers and integers with no warning.
#ifdef __clang__
#define PICKLOCK_CONVERT(desired) desired
#else
#define PICKLOCK_CONVERT(desired) (__typeof__(*picklock_expected))(desired)
#endif

#define __atomic_compare_exchange_n(pointer, expected, desired, is_weak, success, failure)         \
    PICKLOCK_COMPARE_EXCHANGE(__atomic_compare_exchange_n, pointer, expected,                      \
                              __typeof__(*picklock_expected), PICKLOCK_CONVERT(desired), is_weak,  \
                              success, failure, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST)
#define __atomic_compare_exchange(pointer, expected, desired, is_weak, success, failure)           \
    PICKLOCK_COMPARE_EXCHANGE(__atomic_compare_exchange, pointer, expected, PICKLOCK_AUTO,         \
                              desired, is_weak, success, failure, 0, __ATOMIC_SEQ_CST,             \
                              __ATOMIC_SEQ_CST)
#define __c11_atomic_compare_exchange_weak(pointer, expected, desired, success, failure)           \
    PICKLOCK_COMPARE_EXCHANGE(__c11_atomic_compare_exchange_weak, pointer, expected,               \
                              __typeof__(*picklock_expected), desired, 1, success, failure,        \
                              __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST)
#define __c11_atomic_compare_exchange_strong(pointer, expected, desired, success, failure)         \
    PICKLOCK_COMPARE_EXCHANGE(__c11_atomic_compare_exchange_strong, pointer, expected,             \
                              __typeof__(*picklock_expected), desired, 0, success, failure,        \
                              __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST)

// A block whose size is a constant may become a nameless part of the frame, with no known bounds.
#define __builtin_alloca(size)                                                                     \
    __builtin_alloca(__extension__({                                                               \
        __typeof__(sizeof 0) picklock_size = (size);                                               \
        picklock_size;                                                                             \
    }))

// GCC promises only an acquire, so nothing may rest on Clang's making it seq_cst.
#ifdef __clang__
#define __sync_lock_test_and_set(pointer, value, ...)                                              \
    __extension__({                                                                                \
        PICKLOCK_AUTO picklock_word = (pointer);                                                   \
        __atomic_exchange_n(picklock_word, (__typeof__(*picklock_word))(value), __ATOMIC_ACQUIRE); \
    })
#define __sync_lock_test_and_set_1 __sync_lock_test_and_set
#define __sync_lock_test_and_set_2 __sync_lock_test_and_set
#define __sync_lock_test_and_set_4 __sync_lock_test_and_set
#define __sync_lock_test_and_set_8 __sync_lock_test_and_set
#define __sync_lock_test_and_set_16 __sync_lock_test_and_set
#endif

#endif
