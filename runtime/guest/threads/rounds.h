#ifndef PICKLOCK_GUEST_THREADS_ROUNDS_H
#define PICKLOCK_GUEST_THREADS_ROUNDS_H

// No signal ever comes, so pause() never returns. If nothing that matters would follow, it is an
// endless loop that only sleeps. Otherwise the thread is blocked.
_Noreturn void rounds_sleep_for_ever(void);

#endif
