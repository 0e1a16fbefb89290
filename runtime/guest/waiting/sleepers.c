#include "guest/waiting/sleepers.h"

#include "guest/threads/threads.h"

enum { MAX_THREADS_FOR_PARTIAL_WAKE = 12 };

static uint32_t limit_wake_count(int32_t count) {
    if (count <= 0) return 0;
    if ((uint32_t)count >= guest.thread_count) return guest.thread_count;
    if (count > 2 && guest.thread_count > MAX_THREADS_FOR_PARTIAL_WAKE)
        guest_refuse(REFUSAL_CHOICES);
    return (uint32_t)count;
}

uint32_t sleepers_wake(uint64_t word, int32_t count, uint32_t flags) {
    shared_update(word, STATE_SIZE, UPDATE_WAKE, limit_wake_count(count), 0, FLAG_CALL | flags);
    return guest.answer.variant;
}

bool sleepers_await(uint64_t word, UpdateKind kind, uint32_t flags) {
    shared_update(word, STATE_SIZE, kind, 0, 0, FLAG_CALL | flags);
    if (guest.answer.variant == VARIANT_TIMED_OUT) guest_note_time_out();
    return guest.answer.variant != VARIANT_TIMED_OUT;
}

// Dead memory alone is no fault, since the thread may have been woken first. Only a thread that is
// still asleep can time out, so a timed wait tells the two apart.
void sleepers_require_alive(uint64_t object) {
    if (access_is_alive(object, STATE_SIZE)) return;
    sleepers_await(object, UPDATE_AWAKE_TIMED, FLAG_HIDDEN);
    if (guest.answer.variant != VARIANT_NORMAL) guest_fail(FAILURE_DIED_IN_USE, object);
}

// Memory that is new to the object may hold anything, even a copy of the mark.
void sleepers_initialise(uint64_t object) {
    const uint64_t state = peek(object);
    if (state == SLEEPERS_MARK && !access_is_private(object, STATE_SIZE, true) &&
        sleepers_wake(object, INT32_MAX, FLAG_HIDDEN) != 0)
        guest_fail(FAILURE_INITIALISED_IN_USE, object);
    if (state != 0 || !(thread_is_alone() || guest.heeds_orders)) object_initialise_word(object, 0);
    object_write_plainly(object);
}

static uint64_t mark_destroyed(uint64_t word) {
    return access_update(word, STATE_SIZE, UPDATE_EXCHANGE, OBJECT_DESTROYED, 0,
                         FLAG_HIDDEN | with_order(ORDER_ACQUIRE));
}

// Both words are marked, since a wait reads the one and a signal the other.
int sleepers_destroy(uint64_t object) {
    if (access_is_private(object + SECOND_WORD, STATE_SIZE, true))
        poke(object + SECOND_WORD, OBJECT_DESTROYED);
    else
        mark_destroyed(object + SECOND_WORD);
    if (mark_destroyed(object) == OBJECT_DESTROYED) guest_fail(FAILURE_DESTROYED, object);
    if (sleepers_wake(object, INT32_MAX, 0) != 0) guest_fail(FAILURE_DESTROY_IN_USE, object);
    return 0;
}
