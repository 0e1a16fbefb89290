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

#ifndef PICKLOCK_UNWRAPPED
#include "wrappers.h"
#endif

#ifdef __cplusplus
extern "C" {
#endif

// The wrappers call the functions below. A file that calls one of these four is refused.
int picklock_atomic_is_invalid(void) __attribute__((__nothrow__));
int picklock_load_is_invalid(void) __attribute__((__nothrow__));
int picklock_store_is_invalid(void) __attribute__((__nothrow__));
int picklock_failure_is_invalid(void) __attribute__((__nothrow__));

// These give the order back, or refuse it when a run gets there.
int picklock_atomic_order(int order) __attribute__((__nothrow__));
int picklock_load_order(int order) __attribute__((__nothrow__));
int picklock_store_order(int order) __attribute__((__nothrow__));

// Clang reports weak and strong compare-exchanges through one hook, and GCC takes any that is not
// weak by a literal for strong. So each says here which it is and what its orders are, once its
// arguments are evaluated.
void picklock_announce_compare(int is_weak, int success, int failure) __attribute__((__nothrow__));
void picklock_announce_any_compare(int is_weak, int success, int failure)
    __attribute__((__nothrow__));
int picklock_swapped(int seems_so) __attribute__((__nothrow__));

// The checker puts this where a function may end with no result.
void picklock_no_result(void);

// Its code shows whether this Clang leaves the instruction of an atomic load behind the hook.
#ifdef __clang__
static int picklock_echo_probe(int *picklock_word) __asm__("picklock_echo_probe");
static __attribute__((used)) int picklock_echo_probe(int *picklock_word) {
    return __atomic_load_n(picklock_word, __ATOMIC_RELAXED);
}
#endif

#ifdef __cplusplus
}
#endif

// Makes the compiler emit a static or inline function that nothing calls.
#ifdef __cplusplus
#define PICKLOCK_KEEP(function) extern "C" void *const picklock_kept_##function = (void *)function;
#else
#define PICKLOCK_KEEP(function)                                                                    \
    extern __typeof__(function) function;                                                          \
    void *const picklock_kept_##function = (void *)function;
#endif

#endif
