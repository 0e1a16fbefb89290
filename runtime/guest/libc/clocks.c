// The calls that read a clock or sleep.
#include "guest/libc/errors.h"
#include "guest/threads/rounds.h"
#include "guest/threads/threads.h"
#include "guest/waiting/times.h"

#include <errno.h>
#include <poll.h>
#include <threads.h>

enum { MICROSECOND = 1000, MILLISECOND = 1000000 };

// A reading that nobody heeds is zero.
static int64_t read_in_units(clockid_t clock, int64_t unit) {
    return guest_draws_unheeded(DRAW_CLOCK) ? (int64_t)guest_glance_as(GLANCE_AT_DRAW, 0)
                                            : time_read(clock) / unit;
}

static int64_t read_ticks(void) { return read_in_units(CLOCK_PROCESS_CPUTIME_ID, MICROSECOND); }

static int64_t read_seconds(uint64_t result) {
    const int64_t seconds = read_in_units(CLOCK_REALTIME, SECOND);
    if (result != 0) access_store(result, WORD_SIZE, (uint64_t)seconds, FLAG_PLAIN);
    return seconds;
}

static uint64_t draw_below(int64_t bound) {
    guest_draws_unheeded(DRAW_CLOCK);
    guest.draw_bound = (uint32_t)bound;
    const uint64_t value = guest_glance_as(GLANCE_AT_VALID_DRAW, 0);
    guest.draw_bound = 0;
    return value;
}

// Stores the seconds, and then the rest in that unit.
static int read_into(uint64_t result, clockid_t clock, int64_t unit) {
    if (guest_draws_unheeded(DRAW_CLOCK)) {
        access_store(result, WORD_SIZE, guest_glance_as(GLANCE_AT_DRAW, 0), FLAG_PLAIN);
        access_store(result + WORD_SIZE, WORD_SIZE, draw_below(SECOND / unit), FLAG_PLAIN);
        return 0;
    }
    const int64_t now = time_read(clock);
    access_store(result, WORD_SIZE, (uint64_t)(now / SECOND), FLAG_PLAIN);
    access_store(result + WORD_SIZE, WORD_SIZE, (uint64_t)(now % SECOND / unit), FLAG_PLAIN);
    return 0;
}

static int read_time_of_day(uint64_t result) {
    return result != 0 ? read_into(result, CLOCK_REALTIME, MICROSECOND) : 0;
}

// A negative number names the processor time of some process or thread.
static bool clock_exists(clockid_t clock) {
    return clock <= CLOCK_BOOTTIME_ALARM || clock == CLOCK_TAI;
}

static int read_named_clock(clockid_t clock, uint64_t result) {
    return clock_exists(clock) ? read_into(result, clock, 1) : through_errno(EINVAL);
}

static int read_time_in_base(uint64_t result, int base) {
    if (base == TIME_UTC) read_into(result, CLOCK_REALTIME, 1);
    return base == TIME_UTC ? base : 0;
}

static int sleep_in_units(uint32_t count, UNUSED second, UNUSED third, UNUSED fourth, UNUSED fifth,
                          uint32_t unit) {
    thread_test_cancellation();
    if (guest.heeds_clocks) time_pass((int64_t)count * unit);
    guest_note_sleep();
    return 0;
}

// All ones if the time is invalid, and else zero. Neither this nor its callers branch on that, so
// an open time is used only by a program that looks at how its sleep went.
static int try_to_sleep(clockid_t clock, int flags, uint64_t time) {
    thread_test_cancellation();
    int fault = (int)time_fault(time);
    if (guest_glance((uint32_t)fault) == 0) {
        if ((flags & TIMER_ABSTIME) != 0)
            time_pass_until(clock, time);
        else
            time_pass_for(time);
        guest_note_sleep();
    }
    __asm__("" : "+r"(fault));
    return fault;
}

static int sleep_on_clock(clockid_t clock, int flags, uint64_t time) {
    if (!clock_exists(clock) || clock == CLOCK_THREAD_CPUTIME_ID) return EINVAL;
    if (clock >= CLOCK_MONOTONIC_RAW && clock <= CLOCK_MONOTONIC_COARSE) return ENOTSUP;
    return try_to_sleep(clock, flags, time) & EINVAL;
}

static int sleep_for(uint64_t time) {
    const int fault = try_to_sleep(CLOCK_MONOTONIC, 0, time);
    set_error_number((errors_number() & ~fault) | (EINVAL & fault));
    return fault;
}

static int sleep_in_standard(uint64_t time) { return try_to_sleep(CLOCK_REALTIME, 0, time) & -2; }

// A negative descriptor is passed over.
static void require_no_descriptors(uint64_t entries, uint64_t count) {
    for (uint64_t entry = entries; entry < entries + count * sizeof(struct pollfd);
         entry += sizeof(struct pollfd)) {
        if ((int32_t)access_use(entry, sizeof(int), FLAG_PLAIN) >= 0) guest_refuse(REFUSAL_POLLING);
        access_store(entry + offsetof(struct pollfd, revents), sizeof(short), 0, FLAG_PLAIN);
    }
}

static int poll_for(uint64_t entries, uint64_t count, int32_t milliseconds) {
    require_no_descriptors(entries, count);
    if (milliseconds < 0) rounds_sleep_for_ever();
    return sleep_in_units((uint32_t)milliseconds, 0, 0, 0, 0, MILLISECOND);
}

static int poll_precisely(uint64_t entries, uint64_t count, uint64_t time) {
    require_no_descriptors(entries, count);
    if (time == 0) rounds_sleep_for_ever();
    return sleep_for(time);
}

static int select_precisely(int count, uint64_t readers, uint64_t writers, uint64_t others,
                            uint64_t time) {
    if (count < 0) return through_errno(EINVAL);
    if (count > 0 && (readers | writers | others) != 0) guest_refuse(REFUSAL_POLLING);
    return poll_precisely(0, 0, time);
}

// As on Linux, the time that is left is written back. Microseconds may come to more than a second.
static int select_for(int count, uint64_t readers, uint64_t writers, uint64_t others,
                      uint64_t time) {
    if (count < 0 || time == 0 || (count > 0 && (readers | writers | others) != 0))
        return select_precisely(count, readers, writers, others, 0);
    thread_test_cancellation();
    const int64_t seconds = (int64_t)time_seconds(time);
    const int64_t microseconds = (int64_t)time_nanoseconds(time);
    if (seconds < 0 || microseconds < 0) return through_errno(EINVAL);
    if (guest.heeds_clocks)
        time_pass(time_join(seconds + microseconds / MILLISECOND,
                            microseconds % MILLISECOND * MICROSECOND));
    guest_note_sleep();
    access_store(time, WORD_SIZE, 0, FLAG_PLAIN);
    access_store(time + WORD_SIZE, WORD_SIZE, 0, FLAG_PLAIN);
    return 0;
}

#if defined(__x86_64__)
// The processor's own stubs for rdtsc and rdtscp, which keep the other registers.
void guest_rdtsc_stub(void);
void guest_rdtscp_stub(void);
uint64_t guest_read_time_stamp(void);

// It counts nanoseconds.
uint64_t guest_read_time_stamp(void) { return (uint64_t)read_in_units(CLOCK_MONOTONIC, 1); }
#endif

static int64_t read_steady_clock(void) { return read_in_units(CLOCK_MONOTONIC, 1); }

static int64_t read_system_clock(void) { return read_in_units(CLOCK_REALTIME, 1); }

// C++ counts in nanoseconds, and nothing here looks at those unless clocks are heeded. A wait that
// has timed out has slept too, even in a lock.
static void pass_nanoseconds(clockid_t clock, bool is_deadline, int64_t time, bool has_timed_out) {
    thread_test_cancellation();
    if (is_deadline)
        time_pass_to(clock, time);
    else
        time_pass(time);
    if (has_timed_out)
        guest_note_time_out();
    else
        guest_note_sleep();
}

const Import guest_clock_imports[] = {
    IMPORT("steady_clock::now", read_steady_clock, 0),
    IMPORT("system_clock::now", read_system_clock, 0),
    IMPORT("picklock_pass_time", pass_nanoseconds, 0),
#if defined(__x86_64__)
    IMPORT("picklock_rdtsc", guest_rdtsc_stub, 0),
    IMPORT("picklock_rdtscp", guest_rdtscp_stub, 0),
#endif
    IMPORT("poll", poll_for, 0),
    IMPORT("ppoll", poll_precisely, 0),
    IMPORT("select", select_for, 0),
    IMPORT("pselect", select_precisely, 0),
    IMPORT("time", read_seconds, 0),
    IMPORT("clock", read_ticks, 0),
    IMPORT("gettimeofday", read_time_of_day, 0),
    IMPORT("clock_gettime", read_named_clock, 0),
    IMPORT("timespec_get", read_time_in_base, 0),
    IMPORT("thrd_sleep", sleep_in_standard, 0),
    IMPORT("sleep", sleep_in_units, SECOND),
    IMPORT("usleep", sleep_in_units, MICROSECOND),
    IMPORT("nanosleep", sleep_for, 0),
    IMPORT("clock_nanosleep", sleep_on_clock, 0),
    {0},
};
