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

enum { SMALLEST_STACK = 16384, DEFAULT_STACK = 8 << 20 };

// Where a thread's attributes keep the size of its stack.
enum { STACK_SIZE_SETTING = 8 };

#endif
