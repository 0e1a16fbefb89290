// main() and its arguments.
#ifndef PICKLOCK_GUEST_THREADS_ARGUMENTS_H
#define PICKLOCK_GUEST_THREADS_ARGUMENTS_H

// Gives what main() returns.
int arguments_call_main(void);

#endif
