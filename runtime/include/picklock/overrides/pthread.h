// The checker's <pthread.h>. glibc's cleanup handlers are built on setjmp(), which is not modelled.
#include_next <pthread.h>

// In C++ they are destructors.
#if !defined PICKLOCK_OVERRIDES_PTHREAD_H && !(defined __cplusplus && defined __EXCEPTIONS)
#define PICKLOCK_OVERRIDES_PTHREAD_H

void picklock_cleanup_push(void *picklock_record, void (*picklock_handler)(void *),
                           void *picklock_argument) __asm__("picklock_cleanup_push");
void picklock_cleanup_pop(void *picklock_record, int picklock_runs) __asm__("picklock_cleanup_pop");

#undef pthread_cleanup_push
#undef pthread_cleanup_pop

// The record is a Cleanup of the guest library's.
#define pthread_cleanup_push(handler, argument)                                                    \
    do {                                                                                           \
        void *picklock_cleanup[3];                                                                 \
        picklock_cleanup_push(picklock_cleanup, (handler), (argument));                            \
        do {
// A label may stand just before it.
#define pthread_cleanup_pop(runs)                                                                  \
    ((void)0);                                                                                     \
    }                                                                                              \
    while (0)                                                                                      \
        ;                                                                                          \
    picklock_cleanup_pop(picklock_cleanup, (runs));                                                \
    }                                                                                              \
    while (0)

#endif
