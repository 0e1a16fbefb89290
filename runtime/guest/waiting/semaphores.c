// Unnamed semaphores. The state is the value, under one bit that changes each time a semaphore in
// use is initialised again. The setting has that bit as well, so a thread that was blocked across
// the change can tell.
#include "guest/memory/blocks.h"
#include "guest/stepping/traits.h"
#include "guest/threads/cancellation.h"
#include "guest/threads/threads.h"
#include "guest/waiting/objects.h"
#include "guest/waiting/times.h"

#include <errno.h>
#include <semaphore.h>

enum { VALUE = INT32_MAX, INITIALISED = 1 };
#define GENERATION (UINT64_C(1) << 31)

static uint64_t generation_of(uint64_t semaphore) {
    return object_required_setting(semaphore) & GENERATION;
}

static int initialise(uint64_t semaphore, UNUSED is_shared, uint32_t value) {
    if (value > VALUE) return through_errno(EINVAL);
    access_require_fit(semaphore, sizeof(sem_t));
    const bool may_be_awaited = !thread_is_alone() && peek(semaphore + SECOND_WORD) == INITIALISED;
    const uint64_t generation = may_be_awaited ? GENERATION : 0;
    poke(semaphore, generation | value);
    object_initialise_word(semaphore + SECOND_WORD, generation | INITIALISED);
    object_write_plainly(semaphore);
    return 0;
}

// The fence keeps the buffer short, where nobody could tell that glibc has none.
static int destroy(uint64_t semaphore) {
    object_required_setting(semaphore);
    poke(semaphore + SECOND_WORD, OBJECT_DESTROYED);
    if (thread_is_alone()) hidden_fence(ORDER_SEQUENTIAL);
    object_read(semaphore);
    object_write_plainly(semaphore);
    return 0;
}

static uint64_t decrement(uint64_t semaphore, UpdateKind kind, uint64_t empty) {
    return object_update(semaphore, kind, UINT32_MAX, empty,
                         FLAG_SLEEPS | with_order(ORDER_ACQUIRE));
}

static uint64_t decrement_or_end(uint64_t semaphore, uint64_t empty) {
    require_trait(0, TRAIT_SLEEPS_ON_SEMAPHORES);
    uint64_t old = empty;
    while ((old = decrement(semaphore, UPDATE_TRY_OTHER, empty)) == empty)
        if (cancellation_await_change(semaphore, empty, FLAG_SLEEPS)) thread_end_cancelled();
    return old;
}

// A try that fails only reads. The hidden read picks the step that traces show.
static int take(uint64_t semaphore, Patience patience) {
    if (patience == PATIENCE_WAIT) thread_test_cancellation();
    const uint64_t empty = generation_of(semaphore);
    const int refusal = patience == PATIENCE_TRY ? EAGAIN : ETIMEDOUT;
    const bool looks_first = guest.heeds_orders
                                 ? patience != PATIENCE_WAIT
                                 : patience == PATIENCE_TRY && peek(semaphore) == empty;
    if (looks_first && object_observe(semaphore) == empty) return refusal;
    const UpdateKind kind = patience == PATIENCE_WAIT ? UPDATE_AWAIT_OTHER : UPDATE_TRY_OTHER;
    const uint64_t old = patience == PATIENCE_WAIT && cancellation_is_possible()
                             ? decrement_or_end(semaphore, empty)
                             : decrement(semaphore, kind, empty);
    if ((old & GENERATION) != empty) guest_fail(FAILURE_INITIALISED_IN_USE, semaphore);
    if (old != empty && guest.main != 0 && guest.block->thread == 0)
        guest.block->taken_semaphore = map_offset(semaphore);
    return old != empty ? 0 : refusal;
}

static int wait_untimed(uint64_t semaphore, UNUSED second, UNUSED third, UNUSED fourth,
                        UNUSED fifth, uint32_t patience) {
    return through_errno(take(semaphore, (Patience)patience));
}

static int wait_until(uint64_t semaphore, clockid_t clock, uint64_t deadline,
                      void (*test_cancellation)(void)) {
    if (!clock_serves_deadlines(clock) || !deadline_is_valid(deadline))
        return through_errno(EINVAL);
    test_cancellation();
    const int status = take(semaphore, PATIENCE_TIMED);
    if (status == ETIMEDOUT) {
        thread_test_cancellation();
        time_pass_until(clock, deadline);
        guest_note_time_out();
    }
    return through_errno(status);
}

// In glibc this one looks for a request only if it has to wait.
static int wait_on_clock(uint64_t semaphore, clockid_t clock, uint64_t deadline) {
    return wait_until(semaphore, clock, deadline, thread_may_test_cancellation);
}

static int wait_timed(uint64_t semaphore, uint64_t deadline) {
    return wait_until(semaphore, CLOCK_REALTIME, deadline, thread_test_cancellation);
}

static int post(uint64_t semaphore) {
    const uint64_t full = generation_of(semaphore) | VALUE;
    const uint64_t old =
        object_update(semaphore, UPDATE_TRY_OTHER, 1, full, with_order(ORDER_RELEASE));
    if (guest.cancels && has_trait(0, TRAIT_SLEEPS_ON_SEMAPHORES))
        cancellation_note_change(semaphore);
    if (guest.block->taken_semaphore == map_offset(semaphore)) guest.block->taken_semaphore = 0;
    return through_errno(old != full ? 0 : EOVERFLOW);
}

static int get_value(uint64_t semaphore, uint64_t value) {
    object_required_setting(semaphore);
    access_store(value, sizeof(int), access_load(semaphore, STATE_SIZE, 0) & VALUE, FLAG_PLAIN);
    return 0;
}

const Import guest_semaphore_imports[] = {
    IMPORT("sem_init", initialise, 0),
    IMPORT("sem_destroy", destroy, 0),
    IMPORT("sem_wait", wait_untimed, PATIENCE_WAIT),
    IMPORT("sem_trywait", wait_untimed, PATIENCE_TRY),
    IMPORT("sem_timedwait", wait_timed, 0),
    IMPORT("sem_clockwait", wait_on_clock, 0),
    IMPORT("sem_post", post, 0),
    IMPORT("sem_getvalue", get_value, 0),
    {0},
};
