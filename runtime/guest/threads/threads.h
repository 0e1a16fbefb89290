// What the rest of the library may know of the threads' lives.
#ifndef PICKLOCK_GUEST_THREADS_THREADS_H
#define PICKLOCK_GUEST_THREADS_THREADS_H

#include <stdbool.h>
#include <stdint.h>

// Whether no other thread can be running: none was created yet, or main() has joined them all.
bool thread_is_alone(void);

// The number by which the running thread is known. A program's constructors count as main().
uint32_t thread_identity(void);

// What getpid() and gettid() give. The first thread has the number of the process.
enum { PROCESS_NUMBER = 1000 };
static inline int64_t thread_number(void) { return PROCESS_NUMBER + thread_identity(); }

// Whether this is a main() that takes arguments and has yet to create a thread.
bool thread_may_lack_arguments(void);

_Noreturn void thread_exit_process(int status);

// A cancellation point; a call that only may be one; and the end of a thread that acts on a
// request.
void thread_test_cancellation(void);
void thread_may_test_cancellation(void);
_Noreturn void thread_end_cancelled(void);

enum { SMALLEST_STACK = 16384, DEFAULT_STACK = 8 << 20 };

// Where a thread's attributes keep their larger settings.
enum {
    PRIORITY_SETTING = 4,
    STACK_SIZE_SETTING = 8,
    GUARD_SIZE_SETTING = 16,
    AFFINITY_SETTING = 24
};

// In a ThreadAnnex the priority lies below the policy.
enum { POLICY_SHIFT = 8, HIGHEST_PRIORITY = 99 };

static inline bool priority_is_valid(bool is_real_time, uint64_t priority) {
    return is_real_time ? priority != 0 && priority <= HIGHEST_PRIORITY : priority == 0;
}

#endif
