// The futex system call, and the DSL's futexes, which are private. Every call is a fence; where
// memory orders are heeded, that is a step of its own.
//
// A plain wait or wake is one operation on the word's sleepers. What the kernel does to several
// sleepers or two words under its locks is an atomic section.
#include "guest/waiting/futexes.h"

#include "guest/memory/sections.h"
#include "guest/stepping/traits.h"
#include "guest/waiting/sleepers.h"
#include "guest/waiting/times.h"

#include <errno.h>
#include <linux/futex.h>

// The kernel keeps private and shared sleepers apart, even on one word.
static uint32_t flags_for(bool is_private) {
    if (guest.thread_count > QUEUE_SIZE && guest.block->thread != INIT_THREAD) {
        if (!is_private) require_trait(0, TRAIT_SHARES_FUTEXES);
        if (is_private && has_trait(0, TRAIT_SHARES_FUTEXES)) guest_refuse(REFUSAL_MIXED_FUTEXES);
    }
    const uint32_t queue = is_private ? FLAG_PRIVATE_QUEUE : FLAG_SHARED_QUEUE;
    return with_order(ORDER_SEQUENTIAL) | with_failure_order(ORDER_SEQUENTIAL) |
           (guest.thread_count <= QUEUE_SIZE ? queue : 0);
}

static void require_aligned(uint64_t word) {
    if (word % STATE_SIZE != 0) guest_refuse(REFUSAL_UNALIGNED);
}

// Unlocking commonly wakes after the word could have been freed, and that is no fault.
static bool may_have_sleepers(uint64_t word) {
    if (access_is_private(word, STATE_SIZE, false)) return false;
    require_aligned(word);
    return true;
}

static uint32_t wake(uint64_t word, int32_t count, bool is_private) {
    const bool may_wake = may_have_sleepers(word);
    if (!may_wake || guest.heeds_orders) access_fence(ORDER_SEQUENTIAL);
    return may_wake ? sleepers_wake(word, count, flags_for(is_private)) : 0;
}

static void open_section(void) {
    if (guest.heeds_orders)
        access_fence(ORDER_SEQUENTIAL);
    else
        hidden_fence(ORDER_SEQUENTIAL);
    section_open();
}

static bool take_out(uint64_t word, uint32_t thread, uint32_t flags) {
    shared_update(word, STATE_SIZE, UPDATE_WAKE, MAX_THREADS, thread + 1, FLAG_HIDDEN | flags);
    return guest.answer.variant != 0;
}

static void put_in(uint64_t word, uint64_t threads, uint32_t flags) {
    for (; threads != 0; threads &= threads - 1)
        shared_update(word, STATE_SIZE, UPDATE_SLEEP, 0, (uint64_t)__builtin_ctzll(threads) + 1,
                      flags);
}

// The sleepers that wait for other bits stand aside meanwhile.
static uint32_t wake_by_bits(uint64_t word, int32_t count, uint32_t bits, bool is_private) {
    if (bits == FUTEX_BITSET_MATCH_ANY || !may_have_sleepers(word))
        return wake(word, count, is_private);
    const uint32_t flags = flags_for(is_private);
    open_section();
    uint64_t aside = 0;
    for (uint32_t thread = 0; thread < guest.thread_count; thread++) {
        if (thread == guest.block->thread) continue;
        const uint64_t wanted = record_load(ANNEX_FIELD(thread, futex_bits), WORD_SIZE);
        if (wanted != 0 && (wanted & bits) == 0 && take_out(word, thread, flags))
            aside |= UINT64_C(1) << thread;
    }
    const uint32_t woken = sleepers_wake(word, count, flags);
    put_in(word, aside, FLAG_HIDDEN | flags);
    section_close();
    return woken;
}

// Moves any `most` of the sleepers. Each is told where to, since it is blocked on the old word.
static uint32_t move_sleepers(uint64_t word, uint64_t target, uint32_t most, uint32_t flags) {
    uint64_t asleep = 0;
    uint32_t count = 0;
    for (uint32_t thread = 0; most > 0 && thread < guest.thread_count; thread++) {
        if (thread == guest.block->thread || !take_out(word, thread, flags)) continue;
        asleep |= UINT64_C(1) << thread;
        count++;
    }
    uint64_t moved = count <= most ? asleep : 0;
    for (uint32_t chosen = 0; count > most && chosen < most; chosen++)
        moved |= UINT64_C(1) << guest_choose_member(asleep & ~moved);
    put_in(word, asleep & ~moved, FLAG_HIDDEN | flags);
    put_in(target, moved, FLAG_CALL | flags);
    for (; moved != 0; moved &= moved - 1)
        record_update(ANNEX_FIELD(__builtin_ctzll(moved), requeued_to), UPDATE_EXCHANGE, target, 0,
                      FLAG_HIDDEN);
    return count < most ? count : most;
}

// Gives how many it has woken and moved together, as Linux does for both forms.
static int32_t requeue(uint64_t word, uint32_t command, int32_t to_wake, int32_t to_move,
                       uint64_t target, uint32_t expected) {
    if (to_wake < 0 || to_move < 0) return -EINVAL;
    const bool compares = (command & (uint32_t)FUTEX_CMD_MASK) == FUTEX_CMP_REQUEUE;
    const uint32_t flags = flags_for((command & FUTEX_PRIVATE_FLAG) != 0);
    if (guest.block->thread != INIT_THREAD) require_trait(0, TRAIT_REQUEUES);
    const bool may_wake = may_have_sleepers(word);
    if (may_wake && !may_have_sleepers(target)) access_share(target, STATE_SIZE);
    open_section();
    int32_t result = 0;
    if (compares && access_use(word, STATE_SIZE, FLAG_CALL | FLAG_OBSERVES) != expected) {
        result = -EAGAIN;
    } else if (may_wake) {
        result = (int32_t)sleepers_wake(word, to_wake, flags);
        result += (int32_t)move_sleepers(word, target, (uint32_t)to_move, flags);
    }
    section_close();
    return result;
}

// The two numbers in an encoded operation have 12 bits and a sign.
static int32_t number_at(uint32_t encoded, uint32_t shift) {
    return (int32_t)(encoded << (20 - shift)) >> 20;
}

static int32_t change(uint64_t word, uint32_t encoded) {
    static const UpdateKind kinds[] = {[FUTEX_OP_SET] = UPDATE_EXCHANGE,
                                       [FUTEX_OP_ADD] = UPDATE_ADD,
                                       [FUTEX_OP_OR] = UPDATE_OR,
                                       [FUTEX_OP_ANDN] = UPDATE_AND,
                                       [FUTEX_OP_XOR] = UPDATE_XOR};
    const uint32_t action = encoded >> 28 & 7;
    uint32_t operand = (uint32_t)number_at(encoded, 12);
    if ((encoded >> 28 & FUTEX_OP_OPARG_SHIFT) != 0) operand = 1U << operand % 32;
    return (int32_t)access_update(word, STATE_SIZE, kinds[action],
                                  action == FUTEX_OP_ANDN ? ~operand : operand, 0,
                                  with_order(ORDER_SEQUENTIAL));
}

static bool passes(int32_t old, uint32_t comparison, int32_t bound) {
    if (comparison <= FUTEX_OP_CMP_NE) return (old == bound) == (comparison == FUTEX_OP_CMP_EQ);
    if (comparison == FUTEX_OP_CMP_LT || comparison == FUTEX_OP_CMP_GE)
        return (old < bound) == (comparison == FUTEX_OP_CMP_LT);
    return (old > bound) == (comparison == FUTEX_OP_CMP_GT);
}

// Linux wakes one sleeper even when asked for none.
static int32_t at_least_one(int32_t count) { return count > 0 ? count : 1; }

// A comparison that does not exist is noticed only after the change.
static int32_t change_and_wake(uint64_t word, bool is_private, int32_t count, int32_t second_count,
                               uint64_t second_word, uint32_t encoded) {
    if ((encoded >> 28 & 7) > FUTEX_OP_XOR) return -ENOSYS;
    const uint32_t comparison = encoded >> 24 & 15;
    const uint32_t flags = flags_for(is_private);
    require_aligned(second_word);
    access_share(second_word, STATE_SIZE);
    const bool may_wake = may_have_sleepers(word);
    open_section();
    const int32_t old = change(second_word, encoded);
    int32_t result = comparison > FUTEX_OP_CMP_GE ? -ENOSYS : 0;
    if (result == 0 && may_wake) result = (int32_t)sleepers_wake(word, at_least_one(count), flags);
    if (result >= 0 && passes(old, comparison, number_at(encoded, 0)))
        result += (int32_t)sleepers_wake(second_word, at_least_one(second_count), flags);
    section_close();
    return result;
}

// A thread that is taken from the sleepers may only have been moved, and then sleeps on.
static bool await_wake(uint64_t word, UpdateKind kind, uint32_t flags) {
    if (!has_trait(0, TRAIT_REQUEUES)) return sleepers_await(word, kind, flags);
    for (;;) {
        const bool is_in_time = sleepers_await(word, kind, flags);
        const bool has_left_by_itself = guest.answer.variant != VARIANT_NORMAL;
        word = record_update(ANNEX_FIELD(guest.block->thread, requeued_to), UPDATE_EXCHANGE, 0, 0,
                             FLAG_HIDDEN);
        if (word == 0 || has_left_by_itself) return is_in_time;
    }
}

static int wait_if(uint64_t word, uint32_t expected, uint64_t timeout, bool is_private) {
    if (timeout != 0 && time_fault(timeout) != 0) {
        hidden_fence(ORDER_SEQUENTIAL);
        return EINVAL;
    }
    require_aligned(word);
    const uint32_t flags = flags_for(is_private);
    if (guest.heeds_orders) access_fence(ORDER_SEQUENTIAL);
    if (object_update(word, UPDATE_SLEEP_IF, 0, expected, flags) != expected) return EAGAIN;
    const UpdateKind kind = timeout != 0 ? UPDATE_AWAKE_TIMED : UPDATE_AWAKE_EARLY;
    return await_wake(word, kind, flags | FLAG_SLEEPS) ? 0 : ETIMEDOUT;
}

static void publish_bits(uint32_t bits) {
    record_update(ANNEX_FIELD(guest.block->thread, futex_bits), UPDATE_EXCHANGE, bits, 0,
                  FLAG_HIDDEN);
}

// FUTEX_WAIT takes a duration, and FUTEX_WAIT_BITSET a deadline.
static int wait_as_told(uint64_t word, uint32_t command, uint32_t expected, uint64_t timeout,
                        uint32_t bits) {
    if (bits != FUTEX_BITSET_MATCH_ANY) publish_bits(bits);
    const int status = wait_if(word, expected, timeout, (command & FUTEX_PRIVATE_FLAG) != 0);
    if (bits != FUTEX_BITSET_MATCH_ANY) publish_bits(0);
    if (status != ETIMEDOUT) return status;
    if ((command & (uint32_t)FUTEX_CMD_MASK) == FUTEX_WAIT)
        time_pass_for(timeout);
    else
        time_pass_until((command & FUTEX_CLOCK_REALTIME) != 0 ? CLOCK_REALTIME : CLOCK_MONOTONIC,
                        timeout);
    return status;
}

static bool is_modelled(uint32_t action) {
    return action == FUTEX_WAIT || action == FUTEX_WAKE ||
           (action >= FUTEX_REQUEUE && action <= FUTEX_WAKE_OP) || action == FUTEX_WAIT_BITSET ||
           action == FUTEX_WAKE_BITSET;
}

int32_t futexes_call(uint64_t word, uint32_t command, int32_t value, uint64_t extra,
                     uint64_t second_word, uint32_t detail) {
    const uint32_t action = command & (uint32_t)FUTEX_CMD_MASK;
    const bool is_private = (command & FUTEX_PRIVATE_FLAG) != 0;
    if (!is_modelled(action)) guest_stop(OPERATION_REFUSE, REFUSAL_FUTEX_OPERATION, 0, 0, action);
    if ((command & FUTEX_CLOCK_REALTIME) != 0 && action != FUTEX_WAIT_BITSET) return -ENOSYS;
    if (action == FUTEX_WAKE_OP)
        return change_and_wake(word, is_private, value, (int32_t)extra, second_word, detail);
    if (action == FUTEX_REQUEUE || action == FUTEX_CMP_REQUEUE)
        return requeue(word, command, value, (int32_t)extra, second_word,
                       action == FUTEX_REQUEUE ? 0 : detail);
    const uint32_t bits = action <= FUTEX_WAKE ? FUTEX_BITSET_MATCH_ANY : detail;
    if (bits == 0) return -EINVAL;
    return action == FUTEX_WAKE || action == FUTEX_WAKE_BITSET
               ? (int32_t)wake_by_bits(word, at_least_one(value), bits, is_private)
               : -wait_as_told(word, command, (uint32_t)value, extra, bits);
}

static void futex_wait(uint64_t word, uint32_t expected) { wait_if(word, expected, 0, true); }

static uint32_t futex_wake(uint64_t word, int32_t count) { return wake(word, count, true); }

const Import guest_futex_imports[] = {
    IMPORT("picklock_futex_wait", futex_wait, 0),
    IMPORT("picklock_futex_wake", futex_wake, 0),
    {0},
};
