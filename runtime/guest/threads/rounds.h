#ifndef PICKLOCK_GUEST_THREADS_ROUNDS_H
#define PICKLOCK_GUEST_THREADS_ROUNDS_H

// No signal ever comes, so pause() is an endless loop that only sleeps.
_Noreturn void rounds_sleep_for_ever(void);

#endif
