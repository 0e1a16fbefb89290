// wait() and notify_one() of C++'s atomics, as the standard has them. libstdc++ shares one futex
// among many variables, and so wakes threads that a program cannot count on.
//
// The variable may be a single byte, so its sleepers lie in a word apart. Beside that is a guard,
// under which a thread looks at the variable and falls asleep.
//
// A notification must reach a thread that has yet to see what came before it. So the guard passes
// that on to the next waiter. This hides no race, since the waiter could as well have come late,
// and have seen the new value without touching the guard.
#include "guest/threads/threads.h"
#include "guest/waiting/sleepers.h"

enum { GUARD = 1 };

static void pass_guard(uint64_t queue, uint32_t addend, MemoryOrder order) {
    shared_update(queue + SECOND_WORD, STATE_SIZE, UPDATE_AWAIT_CLEAR, addend, GUARD,
                  FLAG_HIDDEN | with_order(order));
}

// It may return for no reason.
static void sleep_if_equal(uint64_t variable, uint32_t size, uint64_t old) {
    const uint64_t queue = queue_address(variable);
    access_share(variable, size);
    pass_guard(queue, GUARD, ORDER_ACQUIRE);
    const bool sleeps = access_load(variable, size, FLAG_CALL | FLAG_OBSERVES) == old;
    if (sleeps) shared_update(queue, STATE_SIZE, UPDATE_SLEEP, 0, 0, FLAG_CALL);
    shared_update(queue + SECOND_WORD, STATE_SIZE, UPDATE_SUBTRACT, GUARD, 0, FLAG_HIDDEN);
    if (sleeps) sleepers_await(queue, UPDATE_AWAKE_EARLY, FLAG_SLEEPS);
}

// It does not touch the variable, which a waiter may have seen changed, and have destroyed.
static void notify(uint64_t variable, bool wakes_all) {
    if (thread_is_alone() || !is_in_map(variable)) return;
    const uint64_t queue = queue_address(variable);
    pass_guard(queue, 0, ORDER_RELEASE);
    sleepers_wake(queue, wakes_all ? INT32_MAX : 1, 0);
}

const Import guest_atomic_wait_imports[] = {
    IMPORT("picklock_sleep_if_equal", sleep_if_equal, 0),
    IMPORT("picklock_notify", notify, 0),
    {0},
};
