// A count that threads wait on. C++'s semaphores, latches, barriers and futures are made of these,
// in runtime/include/picklock/overrides/c++, with the orders that the standard gives them.
#include "guest/threads/threads.h"
#include "guest/waiting/objects.h"

// Each of these gives what it found.
static uint64_t add(uint64_t count, int32_t amount, bool acquires) {
    return object_update(count, UPDATE_ADD, (uint32_t)amount, 0,
                         with_order(acquires ? ORDER_ACQUIRE_RELEASE : ORDER_RELEASE));
}

static uint64_t observe(uint64_t count) {
    return access_use(count, STATE_SIZE, FLAG_CALL | FLAG_OBSERVES | with_order(ORDER_ACQUIRE));
}

// A wait that finds what it wants only reads, and so is no fence.
static uint64_t read_last(uint64_t count) {
    return access_use(count, STATE_SIZE, FLAG_CALL | with_order(ORDER_ACQUIRE));
}

static void await_zero(uint64_t count) {
    if (peek_written(count) == 0 && read_last(count) == 0) return;
    object_update(count, UPDATE_AWAIT_CLEAR, 0, UINT32_MAX, with_order(ORDER_ACQUIRE));
}

static void await_other(uint64_t count, uint32_t old) {
    if (peek_written(count) != old && read_last(count) != old) return;
    object_update(count, UPDATE_AWAIT_OTHER, 0, old, FLAG_SLEEPS | with_order(ORDER_ACQUIRE));
}

static void take_one(uint64_t count) {
    object_update(count, UPDATE_AWAIT_OTHER, UINT32_MAX, 0,
                  FLAG_SLEEPS | with_order(ORDER_ACQUIRE));
    if (guest.main != 0 && guest.block->thread == 0)
        guest.block->taken_semaphore = map_offset(count);
}

// A try that fails only reads.
static bool try_to_take_one(uint64_t count) {
    if ((guest.heeds_orders || peek(count) == 0) && object_observe(count) == 0) return false;
    return object_update(count, UPDATE_TRY_OTHER, UINT32_MAX, 0, with_order(ORDER_ACQUIRE)) != 0;
}

static uint64_t give_back(uint64_t count, int32_t amount) {
    if (guest.block->taken_semaphore == map_offset(count)) guest.block->taken_semaphore = 0;
    return add(count, amount, false);
}

const Import guest_count_imports[] = {
    IMPORT("picklock_count_add", add, 0),
    IMPORT("picklock_count_peek", peek, 0),
    IMPORT("picklock_count_observe", observe, 0),
    IMPORT("picklock_count_await_zero", await_zero, 0),
    IMPORT("picklock_count_await_other", await_other, 0),
    IMPORT("picklock_semaphore_take", take_one, 0),
    IMPORT("picklock_semaphore_try", try_to_take_one, 0),
    IMPORT("picklock_semaphore_give", give_back, 0),
    {0},
};
