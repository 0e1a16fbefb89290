// The futex system call, and the DSL's futexes, which are private. Every call is a fence; where
// memory orders are heeded, that is a step of its own.
#include "guest/memory/blocks.h"
#include "guest/stepping/traits.h"
#include "guest/threads/threads.h"
#include "guest/waiting/sleepers.h"
#include "guest/waiting/times.h"

#include <errno.h>
#include <linux/futex.h>
#include <sys/syscall.h>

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

// Unlocking commonly wakes after the word could have been freed, and that is no fault.
static uint32_t wake(uint64_t word, int32_t count, bool is_private) {
    if (access_is_private(word, STATE_SIZE, false)) {
        access_fence(ORDER_SEQUENTIAL);
        return 0;
    }
    if (word % STATE_SIZE != 0) guest_refuse(REFUSAL_UNALIGNED);
    if (guest.heeds_orders) access_fence(ORDER_SEQUENTIAL);
    return sleepers_wake(word, count, flags_for(is_private));
}

static int wait_if(uint64_t word, uint32_t expected, uint64_t timeout, bool is_private) {
    if (timeout != 0 && time_fault(timeout) != 0) {
        hidden_fence(ORDER_SEQUENTIAL);
        return EINVAL;
    }
    if (word % STATE_SIZE != 0) guest_refuse(REFUSAL_UNALIGNED);
    const uint32_t flags = flags_for(is_private);
    if (guest.heeds_orders) access_fence(ORDER_SEQUENTIAL);
    if (object_update(word, UPDATE_SLEEP_IF, 0, expected, flags) != expected) return EAGAIN;
    const UpdateKind kind = timeout != 0 ? UPDATE_AWAKE_TIMED : UPDATE_AWAKE_EARLY;
    return sleepers_await(word, kind, flags | FLAG_SLEEPS) ? 0 : ETIMEDOUT;
}

// FUTEX_WAIT takes a duration, and FUTEX_WAIT_BITSET a deadline.
static int wait_as_told(uint64_t word, uint32_t command, uint32_t expected, uint64_t timeout) {
    const int status = wait_if(word, expected, timeout, (command & FUTEX_PRIVATE_FLAG) != 0);
    if (status != ETIMEDOUT) return status;
    if ((command & (uint32_t)FUTEX_CMD_MASK) == FUTEX_WAIT)
        time_pass_for(timeout);
    else
        time_pass_until((command & FUTEX_CLOCK_REALTIME) != 0 ? CLOCK_REALTIME : CLOCK_MONOTONIC,
                        timeout);
    return status;
}

static void futex_wait(uint64_t word, uint32_t expected) { wait_if(word, expected, 0, true); }

static uint32_t futex_wake(uint64_t word, int32_t count) { return wake(word, count, true); }

static int64_t system_call(int64_t number, uint64_t word, uint32_t command, int32_t value,
                           uint64_t timeout, UNUSED second_word, uint32_t bits) {
    if (number == SYS_gettid) return thread_number();
    if (number != SYS_futex) guest_refuse(REFUSAL_SYSTEM_CALL);
    const uint32_t action = command & ~(uint32_t)FUTEX_PRIVATE_FLAG;
    // Linux wakes one sleeper even when asked for none.
    if (action == FUTEX_WAKE || (action == FUTEX_WAKE_BITSET && bits == FUTEX_BITSET_MATCH_ANY))
        return wake(word, value > 0 ? value : 1, action != command);
    if (action != FUTEX_WAIT && ((action & ~(uint32_t)FUTEX_CLOCK_REALTIME) != FUTEX_WAIT_BITSET ||
                                 bits != FUTEX_BITSET_MATCH_ANY))
        guest_refuse(REFUSAL_SYSTEM_CALL);
    return through_errno(wait_as_told(word, command, (uint32_t)value, timeout));
}

const Import guest_futex_imports[] = {
    IMPORT("picklock_futex_wait", futex_wait, 0),
    IMPORT("picklock_futex_wake", futex_wake, 0),
    IMPORT("syscall", system_call, 0),
    {0},
};
