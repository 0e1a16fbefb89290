// Barriers, and pthread_once(): the calls at which threads wait for each other to get somewhere.
//
// A barrier's state says whether any thread sleeps, its setting is the count that it waits for, and
// its third word counts the arrivals so far and the threads that are inside. A thread arrives under
// a guard bit in the state, which it clears in the step in which it sleeps or wakes the others. As
// in glibc, a woken thread touches the barrier once more as it leaves, and a destroy waits for
// that.
#include "guest/threads/attribute_word.h"
#include "guest/waiting/sleepers.h"

#include <errno.h>
#include <pthread.h>

enum { GUARD = 1, ARRIVALS = 0xff, ONE_INSIDE = 0x100, INSIDE = 0xff00 };
_Static_assert((SLEEPERS_MARK & GUARD) == 0, "the mark leaves the guard clear");

static int barrier_initialise(uint64_t barrier, uint64_t attributes, uint32_t count) {
    if (count == 0 || count >= OBJECT_DESTROYED) return EINVAL;
    access_require_fit(barrier, sizeof(pthread_barrier_t));
    attribute_kind(attributes);
    sleepers_initialise(barrier);
    object_initialise_word(barrier + SECOND_WORD, count);
    poke(barrier + THIRD_WORD, 0);
    return 0;
}

static int barrier_wait(uint64_t barrier) {
    const uint64_t count = object_required_setting(barrier);
    const uint32_t releases = FLAG_MARKS | with_order(ORDER_RELEASE);
    access_update(barrier, STATE_SIZE, UPDATE_AWAIT_CLEAR, GUARD, GUARD,
                  FLAG_HIDDEN | with_order(ORDER_ACQUIRE));
    const uint64_t counts = barrier + THIRD_WORD;
    if ((access_update(counts, STATE_SIZE, UPDATE_ADD, ONE_INSIDE + 1, 0, FLAG_HIDDEN) & ARRIVALS) +
            1 <
        count) {
        object_update(barrier, UPDATE_SLEEP, 0, 0, releases);
        sleepers_require_alive(barrier);
        sleepers_await(barrier, UPDATE_AWAKE, with_order(ORDER_ACQUIRE));
        const uint64_t found = access_update(counts, STATE_SIZE, UPDATE_SUBTRACT, ONE_INSIDE, 0,
                                             (guest.heeds_orders ? FLAG_CALL : FLAG_HIDDEN) |
                                                 with_order(ORDER_RELEASE));
        if ((found & INSIDE) == 0) guest_fail(FAILURE_INITIALISED_IN_USE, barrier);
        return 0;
    }
    access_update(counts, STATE_SIZE, UPDATE_SUBTRACT, ONE_INSIDE + count, 0, FLAG_HIDDEN);
    // Where orders are heeded, only a step that traces show is a use of the barrier, and waking is
    // none.
    if (guest.heeds_orders) object_read(barrier);
    object_update(barrier, UPDATE_WAKE, guest.thread_count, 0, releases);
    hidden_fence(ORDER_ACQUIRE);
    return PTHREAD_BARRIER_SERIAL_THREAD;
}

static int barrier_destroy(uint64_t barrier) {
    object_required_setting(barrier);
    sleepers_destroy(barrier);
    access_update(barrier + THIRD_WORD, STATE_SIZE, UPDATE_AWAIT_CLEAR, 0, INSIDE,
                  FLAG_HIDDEN | with_order(ORDER_ACQUIRE));
    return 0;
}

enum { NOT_BEGUN = PTHREAD_ONCE_INIT, RUNNING, DONE };

static void abandon_once(uint64_t control) {
    object_update(control, UPDATE_EXCHANGE, NOT_BEGUN, 0, with_order(ORDER_RELEASE));
}

static bool is_running(uint64_t control) {
    for (const Cleanup *cleanup = guest.block->cleanups; cleanup != NULL; cleanup = cleanup->outer)
        if (cleanup->function == abandon_once && cleanup->argument == control) return true;
    return false;
}

// True if the work is the caller's to do. A call that finds it done only reads.
static bool begin_once(uint64_t control, UNUSED second, UNUSED third, UNUSED fourth, UNUSED fifth,
                       uint32_t flags_of_look) {
    const uint32_t acquires = with_order(ORDER_ACQUIRE);
    if (access_use(control, STATE_SIZE, acquires | flags_of_look) == DONE) return false;
    // A thread waits for itself for ever. Were it to try, learning would follow a success too, and
    // so an endless recursion.
    while (is_running(control) ||
           object_update(control, UPDATE_COMPARE, RUNNING, NOT_BEGUN, acquires) != NOT_BEGUN)
        if (object_update(control, UPDATE_AWAIT_OTHER, 0, RUNNING, acquires) != NOT_BEGUN)
            return false;
    return true;
}

static void finish_once(uint64_t control) {
    object_update(control, UPDATE_EXCHANGE, DONE, 0, with_order(ORDER_RELEASE));
}

// If the function ends its thread, another may try.
static int once(uint64_t control, GuestFunction *function) {
    if (!begin_once(control, 0, 0, 0, 0, 0)) return 0;
    const uint32_t site = guest.block->site;
    const Cleanup cleanup = {abandon_once, control, guest.block->cleanups};
    guest.block->cleanups = &cleanup;
    function();
    guest.block->cleanups = cleanup.outer;
    guest.block->site = site;
    finish_once(control);
    return 0;
}

const Import guest_barrier_imports[] = {
    IMPORT("pthread_barrier_init", barrier_initialise, 0),
    IMPORT("pthread_barrier_destroy", barrier_destroy, 0),
    IMPORT("pthread_barrier_wait", barrier_wait, 0),
    IMPORT("pthread_once", once, 0),
    IMPORT("call_once", once, 0),
    IMPORT("picklock_begin_once", begin_once, FLAG_HIDDEN),
    IMPORT("picklock_finish_once", finish_once, 0),
    IMPORT("picklock_abandon_once", abandon_once, 0),
    {0},
};
