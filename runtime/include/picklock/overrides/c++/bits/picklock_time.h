// A timed wait may time out whenever it would block, and the time has then passed. libstdc++ would
// read the clock to tell, and a program that acts on a clock gets no proof.
#ifndef PICKLOCK_OVERRIDES_TIME_H
#define PICKLOCK_OVERRIDES_TIME_H

#if __has_include(<bits/chrono.h>)
#include <bits/chrono.h>
#else
#include <chrono>
#endif
#include <bits/picklock_calls.h>
#include <time.h>

namespace std {

// The calls of the C library need one, and the checker does not mind which.
inline const timespec *picklock_deadline() {
    static const timespec __past = {0, 0};
    return &__past;
}

template <typename _Duration> long picklock_nanoseconds(const _Duration &__time) {
    return chrono::duration_cast<chrono::nanoseconds>(__time).count();
}

template <typename _Rep, typename _Period>
void picklock_pass(const chrono::duration<_Rep, _Period> &__time, bool __timed_out) {
    picklock_pass_time(CLOCK_MONOTONIC, false, picklock_nanoseconds(__time), __timed_out);
}

template <typename _Clock, typename _Duration>
void picklock_pass(const chrono::time_point<_Clock, _Duration> &__time, bool __timed_out) {
    picklock_pass(__time - _Clock::now(), __timed_out);
}

template <typename _Duration>
void picklock_pass(const chrono::time_point<chrono::steady_clock, _Duration> &__time,
                   bool __timed_out) {
    picklock_pass_time(CLOCK_MONOTONIC, true, picklock_nanoseconds(__time.time_since_epoch()),
                       __timed_out);
}

template <typename _Duration>
void picklock_pass(const chrono::time_point<chrono::system_clock, _Duration> &__time,
                   bool __timed_out) {
    picklock_pass_time(CLOCK_REALTIME, true, picklock_nanoseconds(__time.time_since_epoch()),
                       __timed_out);
}

// Gives `__is_in_time` back.
template <typename _Time> bool picklock_end_wait(bool __is_in_time, const _Time &__time) {
    if (!__is_in_time) picklock_pass(__time, true);
    return __is_in_time;
}

} // namespace std

// Declares NAME_for() and NAME_until(), which have the same body. In that, the time is `__time`.
#define PICKLOCK_TIMED(Result, name, ...)                                                          \
    template <typename _Rep, typename _Period>                                                     \
    Result name##_for(const chrono::duration<_Rep, _Period> &__time) {                             \
        __VA_ARGS__                                                                                \
    }                                                                                              \
    template <typename _Clock, typename _Duration>                                                 \
    Result name##_until(const chrono::time_point<_Clock, _Duration> &__time) {                     \
        __VA_ARGS__                                                                                \
    }

#endif
