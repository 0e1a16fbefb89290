// Condition variables. The state says whether any thread sleeps. The setting is the mutex of the
// latest wait, which may change only while none does. All ordering comes from the mutex. As in
// glibc, a woken thread touches the condition once more as it leaves, and a destroy waits for that.
// The third word counts the threads that have yet to leave, and the fourth names its clock.
#include "guest/stepping/traits.h"
#include "guest/threads/attribute_word.h"
#include "guest/threads/cancellation.h"
#include "guest/threads/standard.h"
#include "guest/threads/threads.h"
#include "guest/waiting/locks.h"
#include "guest/waiting/sleepers.h"
#include "guest/waiting/times.h"

#include <errno.h>
#include <pthread.h>

enum { FOURTH_WORD = 12 };

typedef enum Audience { AUDIENCE_ONE = 1, AUDIENCE_ALL } Audience;

// The count nearly doubles the states of a bounded buffer. So a global, which cannot die, goes
// without it until a run shows the need. To overwrite it races with a waiter's wake-up in any case.
static bool counts_waiters(uint64_t condition) {
    HeapPlace place;
    uint32_t owner = 0;
    return heap_place_of(condition, &place) || stack_owner(condition, &owner) ||
           has_object_trait(condition, OBJECT_COUNTS_WAITERS);
}

// Comes before it is destroyed or initialised, when a woken thread may still be on its way out.
static void prepare_for_renewal(uint64_t condition) {
    if (!counts_waiters(condition) && !thread_is_alone() && peek(condition + SECOND_WORD) != 0)
        require_object_trait(condition, OBJECT_COUNTS_WAITERS);
}

static uint64_t count_waiter(uint64_t condition, UpdateKind kind) {
    return counts_waiters(condition)
               ? access_update(condition + THIRD_WORD, STATE_SIZE, kind, 1, 0,
                               FLAG_HIDDEN | with_order(kind == UPDATE_SUBTRACT ? ORDER_RELEASE
                                                                                : ORDER_RELAXED))
               : 1;
}

static int initialise(uint64_t condition, uint64_t attributes) {
    access_require_fit(condition, sizeof(pthread_cond_t));
    const uint64_t clock = attribute_kind(attributes);
    if (guest.sets_condition_clocks) poke(condition + FOURTH_WORD, clock);
    prepare_for_renewal(condition);
    sleepers_initialise(condition);
    object_initialise_word(condition + SECOND_WORD, 0);
    if (counts_waiters(condition)) poke(condition + THIRD_WORD, 0);
    return 0;
}

static int initialise_in_standard(uint64_t condition) { return initialise(condition, 0); }

static int destroy(uint64_t condition) {
    prepare_for_renewal(condition);
    sleepers_destroy(condition);
    if (counts_waiters(condition))
        access_update(condition + THIRD_WORD, STATE_SIZE, UPDATE_AWAIT_CLEAR, 0, UINT32_MAX,
                      FLAG_HIDDEN | with_order(ORDER_ACQUIRE));
    return 0;
}

static uint32_t wake_up_to(uint64_t condition, uint32_t count) {
    object_update(condition, UPDATE_WAKE, count, 0, FLAG_MARKS);
    return guest.answer.variant;
}

static void bind_to_mutex(uint64_t condition, uint64_t mutex) {
    const uint64_t bound = object_setting(condition);
    if (bound == map_offset(mutex)) return;
    if (bound != 0 && wake_up_to(condition, guest.thread_count) != 0)
        guest_fail(FAILURE_TWO_MUTEXES, condition);
    poke(condition + SECOND_WORD, map_offset(mutex));
}

// A waiter that is both woken and cancelled may return, or may end. If it ends, it passes the
// signal on.
static Awakening await_signal(uint64_t condition, UpdateKind kind) {
    const uint32_t flags = FLAG_MARKS | FLAG_SLEEPS;
    if (!cancellation_is_possible())
        return sleepers_await(condition, kind, flags) ? AWAKENING_PLAIN : AWAKENING_TIMED_OUT;
    const Awakening awakening = cancellation_await(condition, kind, flags);
    if (awakening != AWAKENING_WOKEN_AND_CANCELLED) return awakening;
    if (guest_choose(2, FLAG_HIDDEN) == 0) return AWAKENING_PLAIN;
    if (peek(condition) == SLEEPERS_MARK) wake_up_to(condition, 1);
    return AWAKENING_CANCELLED;
}

// Joining the sleepers before the mutex is released makes the two one atomic step for any thread
// that takes the mutex. As in glibc, the deadline (zero for none) is read with the mutex free.
// POSIX lets a wait that times out use up a signal.
static int wait_as(uint64_t condition, uint64_t mutex, clockid_t clock, uint64_t deadline) {
    const Release release = mutex_plan_release(mutex);
    if (release == RELEASE_FORBIDDEN) {
        object_setting(condition);
        wake_up_to(condition, 0);
        return EPERM;
    }
    bind_to_mutex(condition, mutex);
    count_waiter(condition, UPDATE_ADD);
    object_update(condition, UPDATE_SLEEP, 0, 0, FLAG_MARKS);
    mutex_release(mutex, release);
    if (deadline != 0) (void)deadline_is_valid(deadline);
    sleepers_require_alive(condition);
    const UpdateKind kind = deadline != 0 ? UPDATE_AWAKE_LATE : UPDATE_AWAKE_EARLY;
    const Awakening awakening = await_signal(condition, kind);
    if (count_waiter(condition, UPDATE_SUBTRACT) == 0)
        guest_fail(FAILURE_INITIALISED_IN_USE, condition);
    if (awakening == AWAKENING_TIMED_OUT) time_pass_until(clock, deadline);
    mutex_acquire(mutex, PATIENCE_WAIT);
    if (awakening == AWAKENING_CANCELLED) thread_end_cancelled();
    return awakening == AWAKENING_TIMED_OUT ? ETIMEDOUT : 0;
}

static int wait_untimed(uint64_t condition, uint64_t mutex) {
    return wait_as(condition, mutex, 0, 0);
}

static int wait_on_clock(uint64_t condition, uint64_t mutex, clockid_t clock, uint64_t deadline) {
    if (!clock_serves_deadlines(clock) || !time_has_valid_nanoseconds(deadline)) return EINVAL;
    return wait_as(condition, mutex, clock, deadline);
}

static int wait_timed(uint64_t condition, uint64_t mutex, uint64_t deadline) {
    const bool is_monotonic = guest.heeds_clocks && guest.sets_condition_clocks &&
                              peek(condition + FOURTH_WORD) == CLOCK_MONOTONIC;
    return wait_on_clock(condition, mutex, is_monotonic ? CLOCK_MONOTONIC : CLOCK_REALTIME,
                         deadline);
}

static int wait_in_standard(uint64_t condition, uint64_t mutex) {
    return standard_status(wait_untimed(condition, mutex));
}

static int wait_timed_in_standard(uint64_t condition, uint64_t mutex, uint64_t deadline) {
    return standard_status(wait_timed(condition, mutex, deadline));
}

// With nobody to wake, the call only reads. The hidden read picks the step that traces show.
static int wake(uint64_t condition, UNUSED second, UNUSED third, UNUSED fourth, UNUSED fifth,
                uint32_t audience) {
    const uint64_t state = peek_written(condition);
    if (state == OBJECT_DESTROYED) guest_fail(FAILURE_DESTROYED, condition);
    if (state == 0 && object_read(condition) == 0) return 0;
    wake_up_to(condition, audience == AUDIENCE_ALL ? guest.thread_count : 1);
    return 0;
}

const Import guest_condition_imports[] = {
    IMPORT("pthread_cond_init", initialise, 0),
    IMPORT("pthread_cond_destroy", destroy, 0),
    IMPORT("pthread_cond_wait", wait_untimed, 0),
    IMPORT("pthread_cond_timedwait", wait_timed, 0),
    IMPORT("pthread_cond_clockwait", wait_on_clock, 0),
    IMPORT("pthread_cond_signal", wake, AUDIENCE_ONE),
    IMPORT("pthread_cond_broadcast", wake, AUDIENCE_ALL),
    IMPORT("cnd_init", initialise_in_standard, 0),
    IMPORT("cnd_destroy", destroy, 0),
    IMPORT("cnd_wait", wait_in_standard, 0),
    IMPORT("cnd_timedwait", wait_timed_in_standard, 0),
    IMPORT("cnd_signal", wake, AUDIENCE_ONE),
    IMPORT("cnd_broadcast", wake, AUDIENCE_ALL),
    {0},
};
