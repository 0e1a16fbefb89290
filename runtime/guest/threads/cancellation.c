// Each thread has a word that says whether it has been cancelled. While it sleeps at a cancellation
// point, the word also says where. The first request then takes it out of those sleepers, and
// leaves word of whether it was still there, for which the thread waits. So the thread knows
// whether it has used up a signal.
//
// POSIX does not say that a request synchronises memory, and in glibc it does not release.
#include "guest/threads/cancellation.h"

#include "guest/memory/access.h"
#include "guest/stepping/traits.h"

#include <errno.h>
#include <pthread.h>

// The high half is the map_offset() of the word on which it sleeps.
enum { REQUESTED = 1, WAS_ASLEEP = 2, WAS_AWAKE = 4, WORD_HAS_MARKS = 8, PLACE_SHIFT = 32 };

// The bits of a thread's mode.
enum { MODE_DISABLED = 1, MODE_ASYNCHRONOUS = 2 };
_Static_assert(PTHREAD_CANCEL_DISABLE == 1 && PTHREAD_CANCEL_ASYNCHRONOUS == 1, "each is one bit");

static uint64_t own_word(void) { return ANNEX_FIELD(guest.block->thread, cancellation); }

static bool is_target(void) {
    return guest.cancels && has_trait(guest.block->thread, TRAIT_IS_CANCELLED);
}

bool cancellation_is_possible(void) {
    return is_target() && (guest.block->cancellation_mode & MODE_DISABLED) == 0;
}

static uint64_t update_sleepers(uint64_t word, UpdateKind kind, uint64_t operand, uint64_t expected,
                                uint32_t flags) {
    return shared_update(word, is_in_records(word) ? WORD_SIZE : sizeof(uint32_t), kind, operand,
                         expected, (flags & FLAG_HIDDEN) != 0 ? flags : FLAG_CALL | flags);
}

static bool take_out(uint32_t thread, uint64_t place) {
    update_sleepers(MAP_BASE + (place >> PLACE_SHIFT), UPDATE_WAKE, MAX_THREADS, thread + 1,
                    FLAG_HIDDEN | ((place & WORD_HAS_MARKS) != 0 ? FLAG_MARKS : 0));
    return guest.answer.variant != 0;
}

void cancellation_request(uint32_t thread) {
    require_trait(thread, TRAIT_IS_CANCELLED);
    const uint64_t word = ANNEX_FIELD(thread, cancellation);
    const uint64_t place = record_update(word, UPDATE_OR, REQUESTED, 0, 0);
    if (place != 0 && (place & REQUESTED) == 0)
        record_update(word, UPDATE_EXCHANGE,
                      REQUESTED | (take_out(thread, place) ? WAS_ASLEEP : WAS_AWAKE), 0,
                      FLAG_HIDDEN);
}

// The look leaves an idle thread idle.
static uint64_t look(uint32_t flags) {
    ThreadBlock *block = guest.block;
    const uint8_t phase = block->phase;
    const bool is_lap_empty = block->is_lap_empty;
    if (is_lap_empty) block->phase = PHASE_IDLE;
    const uint64_t state = shared_load(own_word(), WORD_SIZE, flags);
    block->phase = phase;
    block->is_lap_empty = is_lap_empty;
    return state;
}

// Where orders are heeded it may see an old state, and a trace must show that.
static uint64_t observe(void) {
    return look(FLAG_OBSERVES | (guest.heeds_orders ? FLAG_CALL : FLAG_HIDDEN));
}

bool cancellation_is_pending(void) { return is_target() && (look(FLAG_HIDDEN) & REQUESTED) != 0; }

bool cancellation_is_due(void) {
    return cancellation_is_possible() && (observe() & REQUESTED) != 0;
}

// glibc's printf() is a point whenever it empties its buffer. So to pass one by is a spurious
// event, which a fair run does not repeat for ever.
bool cancellation_may_be_due(void) {
    const uint64_t state = cancellation_is_possible() ? observe() : 0;
    if ((state & REQUESTED) == 0) return false;
    record_update(own_word(), UPDATE_COMPARE_WEAK, state, state, FLAG_HIDDEN);
    return guest.answer.variant == VARIANT_NORMAL;
}

void cancellation_disable(void) {
    if (is_target()) guest.block->cancellation_mode |= MODE_DISABLED;
}

void cancellation_show_in_trace(void) {
    record_update(own_word(), UPDATE_EXCHANGE, REQUESTED, 0, 0);
}

Awakening cancellation_await(uint64_t word, UpdateKind kind, uint32_t flags) {
    const uint64_t place = (uint64_t)map_offset(word) << PLACE_SHIFT |
                           ((flags & FLAG_MARKS) != 0 ? WORD_HAS_MARKS : 0);
    if (record_update(own_word(), UPDATE_COMPARE, place, 0, FLAG_HIDDEN) != 0)
        return take_out(guest.block->thread, place) ? AWAKENING_CANCELLED
                                                    : AWAKENING_WOKEN_AND_CANCELLED;
    update_sleepers(word, kind, 0, 0, flags);
    const Variant variant = (Variant)guest.answer.variant;
    const uint64_t outcome =
        record_update(own_word(), UPDATE_COMPARE, 0, place, FLAG_HIDDEN) == place
            ? 0
            : record_update(own_word(), UPDATE_AWAIT_OTHER, 0, place | REQUESTED, FLAG_HIDDEN);
    if ((outcome & WAS_ASLEEP) != 0) return AWAKENING_CANCELLED;
    if (variant == VARIANT_NORMAL && outcome != 0) return AWAKENING_WOKEN_AND_CANCELLED;
    if (variant != VARIANT_TIMED_OUT) return AWAKENING_PLAIN;
    guest_note_time_out();
    return AWAKENING_TIMED_OUT;
}

bool cancellation_await_change(uint64_t word, uint64_t value, uint32_t flags) {
    while (update_sleepers(word, UPDATE_SLEEP_IF, 0, value, FLAG_HIDDEN) == value)
        if (cancellation_await(word, UPDATE_AWAKE, flags) == AWAKENING_CANCELLED) return true;
    return false;
}

void cancellation_note_change(uint64_t word) {
    update_sleepers(word, UPDATE_WAKE, MAX_THREADS, 0, FLAG_HIDDEN);
}

static int set_mode(uint32_t value, uint64_t old, UNUSED third, UNUSED fourth, UNUSED fifth,
                    uint32_t bit) {
    if (value > 1) return EINVAL;
    if (bit == MODE_ASYNCHRONOUS && value != 0 && is_target())
        guest_refuse(REFUSAL_ASYNCHRONOUS_CANCELLATION);
    const uint8_t mode = guest.block->cancellation_mode;
    guest.block->cancellation_mode = (uint8_t)(value != 0 ? mode | bit : mode & ~bit);
    if (old != 0) access_store(old, sizeof(int), (mode & bit) != 0, FLAG_PLAIN);
    return 0;
}

const Import guest_cancellation_imports[] = {
    IMPORT("pthread_setcancelstate", set_mode, MODE_DISABLED),
    IMPORT("pthread_setcanceltype", set_mode, MODE_ASYNCHRONOUS),
    {0},
};
