#ifndef PICKLOCK_OVERRIDES_THIS_THREAD_SLEEP_H
#define PICKLOCK_OVERRIDES_THIS_THREAD_SLEEP_H

#include <bits/picklock_time.h>

#define sleep_for __real_sleep_for
#define sleep_until __real_sleep_until
#include_next <bits/this_thread_sleep.h>
#undef sleep_for
#undef sleep_until

namespace std {
namespace this_thread {
PICKLOCK_TIMED(void, sleep, picklock_pass(__time, false);)
} // namespace this_thread
} // namespace std

#endif
