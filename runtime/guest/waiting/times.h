// Deadlines, durations and the clock. A time never decides when a wait ends; but a wait that times
// out moves the clock on to its deadline.
#ifndef PICKLOCK_GUEST_WAITING_TIMES_H
#define PICKLOCK_GUEST_WAITING_TIMES_H

#include "guest/memory/access.h"

#include <time.h>

enum { MOST_NANOSECONDS = NANOSECONDS_IN_A_SECOND - 1 };
#define SECOND ((int64_t)NANOSECONDS_IN_A_SECOND)

// In nanoseconds, for a reading that is heeded.
int64_t time_read(clockid_t clock);

void time_pass(int64_t nanoseconds);
void time_pass_to(clockid_t clock, int64_t reading); // in nanoseconds

// In nanoseconds, or the most that the clock can hold. Neither part is negative.
int64_t time_join(int64_t seconds, int64_t nanoseconds);

// Each takes the address of a valid struct timespec.
void time_pass_for(uint64_t duration);
void time_pass_until(clockid_t clock, uint64_t deadline);

static inline uint64_t time_seconds(uint64_t time) {
    return access_use(time + offsetof(struct timespec, tv_sec), WORD_SIZE, on_behalf_of_call());
}

// Those that a clock has filled in are valid.
static inline uint64_t time_nanoseconds(uint64_t time) {
    return guest_glance_as(
        GLANCE_TO_TAKE_BACK,
        access_use(time + offsetof(struct timespec, tv_nsec), WORD_SIZE, on_behalf_of_call()));
}

// For a deadline, which has then passed, as any other may have.
static inline bool time_is_negative(uint64_t time) {
    return (int64_t)guest_glance(time_seconds(time)) < 0;
}

static inline bool time_has_valid_nanoseconds(uint64_t time) {
    return time_nanoseconds(time) <= MOST_NANOSECONDS;
}

// Its seconds are never wrong, but they are read, and so may race or be freed.
static inline bool deadline_is_valid(uint64_t time) {
    time_seconds(time);
    return time_has_valid_nanoseconds(time);
}

// All ones if the kernel would not take the time, and else zero.
static inline int64_t time_fault(uint64_t time) {
    const uint64_t seconds = time_seconds(time);
    const uint64_t nanoseconds = time_nanoseconds(time);
    return (int64_t)(seconds | nanoseconds | (MOST_NANOSECONDS - nanoseconds)) >> 63;
}

static inline bool clock_serves_deadlines(clockid_t clock) {
    return clock == CLOCK_REALTIME || clock == CLOCK_MONOTONIC;
}

#endif
