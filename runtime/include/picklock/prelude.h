// Read before every file that is checked, with or without <picklock.h>.
#ifndef PICKLOCK_PRELUDE_H
#define PICKLOCK_PRELUDE_H
#pragma GCC system_header

// The checker first tries to compile a file in one run, which must fail if the file could tell the
// checker's flags from the user's. It has no builtins, and no poison can be put on asking for one.
#ifdef PICKLOCK_WATCH
PICKLOCK_WATCH
#ifdef __OPTIMIZE__
#error "this compiler optimises by default"
#endif
#ifdef __has_builtin
#undef __has_builtin
#define __has_builtin(name) @
#endif
#endif

#include "orders.h"

// Clang reports weak and strong compare-exchanges through one hook, and GCC takes any that is not
// weak by a literal for strong. So each says here which it is and what its orders are, once its
// arguments are evaluated.
void picklock_announce_compare(int is_weak, int success, int failure);
int picklock_swapped(int seems_so);

// The builtin itself is always given seq_cst, since Clang makes a switch of any order that is not a
// constant.
#define PICKLOCK_COMPARE_EXCHANGE(builtin, pointer, expected, Desired, desired, is_weak, success,  \
                                  failure, ...)                                                    \
    __extension__({                                                                                \
        __auto_type picklock_pointer = (pointer);                                                  \
        __auto_type picklock_expected = (expected);                                                \
        Desired picklock_desired = (desired);                                                      \
        picklock_announce_compare(!!(is_weak), PICKLOCK_ORDER(picklock_atomic, success),           \
                                  PICKLOCK_FAILURE_ORDER(success, failure));                       \
        (_Bool) picklock_swapped(                                                                  \
            builtin(picklock_pointer, picklock_expected, picklock_desired, __VA_ARGS__));          \
    })

// Its code shows whether this Clang leaves the instruction of an atomic load behind the hook.
#ifdef __clang__
static __attribute__((used)) int picklock_echo_probe(int *picklock_word) {
    return __atomic_load_n(picklock_word, __ATOMIC_RELAXED);
}
#endif

// GCC promises only an acquire, so nothing may rest on Clang's making it seq_cst.
#ifdef __clang__
#define __sync_lock_test_and_set(pointer, value, ...)                                              \
    __extension__({                                                                                \
        __auto_type picklock_word = (pointer);                                                     \
        __atomic_exchange_n(picklock_word, (__typeof__(*picklock_word))(value), __ATOMIC_ACQUIRE); \
    })
#endif

// Makes the compiler emit a static or inline function that nothing calls.
#define PICKLOCK_KEEP(function)                                                                    \
    extern __typeof__(function) function;                                                          \
    void *const picklock_kept_##function = (void *)function;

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
    PICKLOCK_COMPARE_EXCHANGE(__atomic_compare_exchange, pointer, expected, __auto_type, desired,  \
                              is_weak, success, failure, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST)
#define __c11_atomic_compare_exchange_weak(pointer, expected, desired, success, failure)           \
    PICKLOCK_COMPARE_EXCHANGE(__c11_atomic_compare_exchange_weak, pointer, expected,               \
                              __typeof__(*picklock_expected), desired, 1, success, failure,        \
                              __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST)
#define __c11_atomic_compare_exchange_strong(pointer, expected, desired, success, failure)         \
    PICKLOCK_COMPARE_EXCHANGE(__c11_atomic_compare_exchange_strong, pointer, expected,             \
                              __typeof__(*picklock_expected), desired, 0, success, failure,        \
                              __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST)

#endif
