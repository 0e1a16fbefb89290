// Deadlines and durations. They are checked for errors, but never decide when a wait ends.
#ifndef PICKLOCK_GUEST_WAITING_TIMES_H
#define PICKLOCK_GUEST_WAITING_TIMES_H

#include "guest/memory/access.h"

#include <time.h>

// A sleep or a deadline is no use of a counter or a draw, so one that is made of those is valid.
static inline uint64_t time_field(uint64_t address) {
    return guest_glance(access_load(address, WORD_SIZE, on_behalf_of_call()));
}

static inline bool time_is_negative(uint64_t time) {
    return (int64_t)time_field(time + offsetof(struct timespec, tv_sec)) < 0;
}

static inline bool time_has_valid_nanoseconds(uint64_t time) {
    enum { NANOSECONDS_IN_A_SECOND = 1000000000 };
    return time_field(time + offsetof(struct timespec, tv_nsec)) < NANOSECONDS_IN_A_SECOND;
}

// Its seconds are never wrong, but they are read, and so may race or be freed.
static inline bool deadline_is_valid(uint64_t time) {
    time_field(time + offsetof(struct timespec, tv_sec));
    return time_has_valid_nanoseconds(time);
}

// What the kernel asks of a time.
static inline bool time_is_valid(uint64_t time) {
    return !time_is_negative(time) && time_has_valid_nanoseconds(time);
}

static inline bool clock_serves_deadlines(clockid_t clock) {
    return clock == CLOCK_REALTIME || clock == CLOCK_MONOTONIC;
}

#endif
