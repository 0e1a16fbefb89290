// POSIX mutexes, spin locks and reader-writer locks. Taking or releasing one is a single step.
#include "guest/waiting/locks.h"

#include "guest/memory/held_locks.h"
#include "guest/memory/unwritten.h"
#include "guest/threads/attribute_word.h"
#include "guest/threads/standard.h"
#include "guest/threads/threads.h"
#include "guest/waiting/times.h"

#include <errno.h>
#include <pthread.h>
#include <threads.h>

enum {
    DESTROYED = 0x100,
    // POSIX has no static initialiser for a spin lock, and on x86 a zeroed one is locked.
    SPIN_INITIALISED = ONE_READER,
};

// Where glibc's static initialisers put the kind; and a spare word, for the depth of recursion.
enum {
    MUTEX_KIND = offsetof(pthread_mutex_t, __data.__kind),
    MUTEX_DEPTH = offsetof(pthread_mutex_t, __data.__count),
    RWLOCK_KIND = offsetof(pthread_rwlock_t, __data.__flags),
};

static uint64_t me(void) { return OWNER_MARK + (uint64_t)thread_identity(); }

static uint64_t unless_destroyed(uint64_t lock, uint64_t state) {
    unwritten_check(state, STATE_SIZE, lock);
    if ((state & DESTROYED) != 0) guest_fail(FAILURE_DESTROYED, lock);
    return state;
}

static uint64_t add_if_clear(uint64_t lock, uint64_t blockers, uint64_t share, Patience patience) {
    const UpdateKind kind = patience == PATIENCE_WAIT ? UPDATE_AWAIT_CLEAR : UPDATE_TRY_CLEAR;
    const uint64_t state = object_update(lock, kind, share, blockers, with_order(ORDER_ACQUIRE));
    held_locks_note_use(lock);
    return unless_destroyed(lock, state);
}

// A try that fails only reads; the hidden read picks the step that traces show. A timed wait can
// take the lock when it is free and time out when it is not, and is a fence either way.
static int take(uint64_t lock, uint64_t blockers, uint64_t share, Patience patience) {
    const int refusal = patience == PATIENCE_TRY ? EBUSY : ETIMEDOUT;
    const bool looks_first = guest.heeds_orders
                                 ? patience != PATIENCE_WAIT
                                 : patience == PATIENCE_TRY && (peek(lock) & blockers) != 0;
    if (looks_first && (unless_destroyed(lock, object_observe(lock)) & blockers) != 0)
        return refusal;
    return (add_if_clear(lock, blockers, share, patience) & blockers) == 0 ? 0 : refusal;
}

static void give_up(uint64_t lock) {
    const uint64_t old = object_update(lock, UPDATE_COMPARE, 0, me(), with_order(ORDER_RELEASE));
    if (unless_destroyed(lock, old) != me()) guest_fail(FAILURE_NOT_HELD, lock);
}

// Only the thread itself can make this true or false, so it may be asked ahead of the update.
static bool is_mine(uint64_t lock) { return (unless_destroyed(lock, peek(lock)) & OWNER) == me(); }

// Where memory may only look like a held lock, one that really is held is noticed when its holder
// next uses it.
static void forbid_initialising(uint64_t lock) {
    if (!access_is_private(lock, STATE_SIZE, true) && !held_locks_may_be_copy(lock))
        guest_fail(FAILURE_INITIALISED_IN_USE, lock);
}

static int initialise(uint64_t lock, uint64_t unlocked) {
    const uint64_t state = peek(lock);
    if (state - unlocked - OWNER_MARK < guest.thread_count) forbid_initialising(lock);
    if (state != unlocked || !(thread_is_alone() || guest.heeds_orders))
        object_initialise_word(lock, unlocked);
    object_write_plainly(lock);
    return 0;
}

static int destroy(uint64_t lock, uint64_t unlocked) {
    if (unless_destroyed(lock, object_replace(lock, unlocked, DESTROYED, ORDER_RELAXED)) !=
        unlocked)
        guest_fail(FAILURE_DESTROY_IN_USE, lock);
    object_write_plainly(lock);
    return 0;
}

static int destroy_blocking_lock(uint64_t lock) { return destroy(lock, 0); }

static bool knows_its_owner(uint64_t kind) {
    return kind == PTHREAD_MUTEX_RECURSIVE || kind == PTHREAD_MUTEX_ERRORCHECK;
}

int mutex_acquire(uint64_t mutex, Patience patience) {
    const uint64_t kind = peek_written(mutex + MUTEX_KIND);
    if (!knows_its_owner(kind) || !is_mine(mutex)) return take(mutex, OWNER, me(), patience);
    if (kind == PTHREAD_MUTEX_ERRORCHECK) return patience == PATIENCE_TRY ? EBUSY : EDEADLK;
    poke(mutex + MUTEX_DEPTH, peek(mutex + MUTEX_DEPTH) + 1);
    return 0;
}

Release mutex_plan_release(uint64_t mutex) {
    const uint64_t kind = peek_written(mutex + MUTEX_KIND);
    if (knows_its_owner(kind) && !is_mine(mutex)) return RELEASE_FORBIDDEN;
    return kind == PTHREAD_MUTEX_RECURSIVE && peek(mutex + MUTEX_DEPTH) > 0 ? RELEASE_ONE_LEVEL
                                                                            : RELEASE_WHOLLY;
}

void mutex_release(uint64_t mutex, Release release) {
    if (release == RELEASE_ONE_LEVEL) poke(mutex + MUTEX_DEPTH, peek(mutex + MUTEX_DEPTH) - 1);
    if (release == RELEASE_WHOLLY) give_up(mutex);
}

static int mutex_unlock(uint64_t mutex) {
    const Release release = mutex_plan_release(mutex);
    mutex_release(mutex, release);
    return release == RELEASE_FORBIDDEN ? EPERM : 0;
}

static int mutex_lock(uint64_t mutex, UNUSED second, UNUSED third, UNUSED fourth, UNUSED fifth,
                      uint32_t patience) {
    return mutex_acquire(mutex, (Patience)patience);
}

// The deadline is looked at only by a call that would block.
static int mutex_lock_on_clock(uint64_t mutex, clockid_t clock, uint64_t deadline) {
    if (!clock_serves_deadlines(clock)) return EINVAL;
    const int status = mutex_acquire(mutex, PATIENCE_TIMED);
    if (status != ETIMEDOUT || time_is_negative(deadline)) return status;
    if (!time_has_valid_nanoseconds(deadline)) return EINVAL;
    time_pass_until(clock, deadline);
    return ETIMEDOUT;
}

static int mutex_lock_timed(uint64_t mutex, uint64_t deadline) {
    return mutex_lock_on_clock(mutex, CLOCK_REALTIME, deadline);
}

static int mutex_initialise_as(uint64_t mutex, uint64_t kind) {
    access_require_fit(mutex, sizeof(pthread_mutex_t));
    poke(mutex + MUTEX_KIND, kind);
    poke(mutex + MUTEX_DEPTH, 0);
    return initialise(mutex, 0);
}

static int mutex_initialise(uint64_t mutex, uint64_t attributes) {
    return mutex_initialise_as(mutex, attribute_kind(attributes));
}

static int mutex_initialise_in_standard(uint64_t mutex, int type) {
    return mutex_initialise_as(mutex, (type & mtx_recursive) != 0 ? PTHREAD_MUTEX_RECURSIVE
                                                                  : PTHREAD_MUTEX_NORMAL);
}

static int mutex_try_in_standard(uint64_t mutex) {
    return standard_status(mutex_acquire(mutex, PATIENCE_TRY));
}

static int mutex_lock_timed_in_standard(uint64_t mutex, uint64_t deadline) {
    return standard_status(mutex_lock_timed(mutex, deadline));
}

// C makes it undefined to unlock a mutex that is not held, even a recursive one.
static int mutex_unlock_in_standard(uint64_t mutex) {
    if (mutex_unlock(mutex) != 0) guest_fail(FAILURE_NOT_HELD, mutex);
    return thrd_success;
}

static int spin_initialise(uint64_t lock) { return initialise(lock, SPIN_INITIALISED); }

// On x86, even a try that fails is a fence.
static int spin_lock(uint64_t lock, UNUSED second, UNUSED third, UNUSED fourth, UNUSED fifth,
                     uint32_t patience) {
    // Only a global is sure to have been written, and a wait for the filling would never end.
    if (lock >= RECORDS_BASE || lock < IMAGE_BASE) peek_written(lock);
    if (guest.heeds_orders && patience == PATIENCE_TRY && (object_observe(lock) & OWNER) != 0)
        return EBUSY;
    const uint64_t old = add_if_clear(lock, OWNER, me(), (Patience)patience);
    if ((old & SPIN_INITIALISED) == 0) guest_fail(FAILURE_NOT_INITIALISED, lock);
    return (old & OWNER) == 0 ? 0 : EBUSY;
}

static int spin_unlock(uint64_t lock) {
    const uint64_t held = SPIN_INITIALISED | me();
    if (unless_destroyed(lock, object_replace(lock, held, SPIN_INITIALISED, ORDER_RELEASE)) != held)
        guest_fail(FAILURE_NOT_HELD, lock);
    return 0;
}

static int spin_destroy(uint64_t lock) { return destroy(lock, SPIN_INITIALISED); }

static uint32_t *find_read_lock(uint32_t offset) {
    for (uint32_t index = 0; index < MAX_READ_LOCKS; index++)
        if (guest.block->read_locks[index] == offset) return &guest.block->read_locks[index];
    return NULL;
}

static uint32_t *held_read_lock(uint64_t lock) {
    return is_in_map(lock) ? find_read_lock(map_offset(lock)) : NULL;
}

typedef enum Role { ROLE_READER = 1, ROLE_WRITER } Role;

// As in glibc, the writer first claims the lock, which keeps new readers out, and then waits for
// the old ones.
static int take_ahead_of_readers(uint64_t lock, Patience patience) {
    const int status = take(lock, OWNER, me(), patience);
    if (status != 0 || take(lock, READERS, 0, patience) == 0) return status;
    object_update(lock, UPDATE_SUBTRACT, me(), 0, 0);
    return ETIMEDOUT;
}

// Readers pass a waiting writer under glibc's other two kinds, PREFER_WRITER_NP included.
static int rwlock_take(uint64_t lock, Role role, Patience patience) {
    const bool prefers_writers =
        peek_written(lock + RWLOCK_KIND) == PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP;
    if (patience != PATIENCE_TRY && is_mine(lock)) return EDEADLK;
    if (role == ROLE_WRITER && prefers_writers && patience != PATIENCE_TRY)
        return take_ahead_of_readers(lock, patience);
    if (role == ROLE_WRITER) return take(lock, OWNER | READERS, me(), patience);
    uint32_t *held = find_read_lock(0);
    if (held == NULL) guest_refuse(REFUSAL_READ_LOCKS);
    const int status = take(lock, OWNER, ONE_READER, patience);
    if (status == 0) *held = map_offset(lock);
    return status;
}

static int rwlock_lock(uint64_t lock, UNUSED second, UNUSED third, UNUSED fourth, UNUSED fifth,
                       uint32_t role) {
    return rwlock_take(lock, (Role)role, PATIENCE_WAIT);
}

static int rwlock_try(uint64_t lock, UNUSED second, UNUSED third, UNUSED fourth, UNUSED fifth,
                      uint32_t role) {
    return rwlock_take(lock, (Role)role, PATIENCE_TRY);
}

static int rwlock_lock_on_clock(uint64_t lock, clockid_t clock, uint64_t deadline, UNUSED fourth,
                                UNUSED fifth, uint32_t role) {
    if (!clock_serves_deadlines(clock) || !deadline_is_valid(deadline)) return EINVAL;
    const int status = rwlock_take(lock, (Role)role, PATIENCE_TIMED);
    if (status == ETIMEDOUT) time_pass_until(clock, deadline);
    return status;
}

static int rwlock_lock_timed(uint64_t lock, uint64_t deadline, UNUSED third, UNUSED fourth,
                             UNUSED fifth, uint32_t role) {
    return rwlock_lock_on_clock(lock, CLOCK_REALTIME, deadline, 0, 0, role);
}

static int rwlock_unlock(uint64_t lock) {
    uint32_t *held = held_read_lock(lock);
    if (held == NULL) {
        give_up(lock);
        return 0;
    }
    *held = 0;
    const uint64_t old =
        object_update(lock, UPDATE_SUBTRACT, ONE_READER, 0, with_order(ORDER_RELEASE));
    if ((unless_destroyed(lock, old) & READERS) == 0) guest_fail(FAILURE_INITIALISED_IN_USE, lock);
    return 0;
}

static int rwlock_initialise(uint64_t lock, uint64_t attributes) {
    access_require_fit(lock, sizeof(pthread_rwlock_t));
    uint32_t *held = held_read_lock(lock);
    if (held != NULL) {
        forbid_initialising(lock);
        *held = 0;
    }
    poke(lock + RWLOCK_KIND, attribute_kind(attributes));
    return initialise(lock, 0);
}

// For std::lock(), which holds nothing while it waits.
static void await_unlocked(uint64_t lock) {
    object_update(lock, UPDATE_AWAIT_CLEAR, 0, OWNER | READERS, 0);
}

const Import guest_lock_imports[] = {
    IMPORT("picklock_await_unlocked", await_unlocked, 0),
    IMPORT("pthread_mutex_init", mutex_initialise, 0),
    IMPORT("pthread_mutex_destroy", destroy_blocking_lock, 0),
    IMPORT("pthread_mutex_lock", mutex_lock, PATIENCE_WAIT),
    IMPORT("pthread_mutex_trylock", mutex_lock, PATIENCE_TRY),
    IMPORT("pthread_mutex_timedlock", mutex_lock_timed, 0),
    IMPORT("pthread_mutex_clocklock", mutex_lock_on_clock, 0),
    IMPORT("pthread_mutex_unlock", mutex_unlock, 0),
    IMPORT("mtx_init", mutex_initialise_in_standard, 0),
    IMPORT("mtx_destroy", destroy_blocking_lock, 0),
    IMPORT("mtx_lock", mutex_lock, PATIENCE_WAIT),
    IMPORT("mtx_trylock", mutex_try_in_standard, 0),
    IMPORT("mtx_timedlock", mutex_lock_timed_in_standard, 0),
    IMPORT("mtx_unlock", mutex_unlock_in_standard, 0),
    IMPORT("pthread_spin_init", spin_initialise, 0),
    IMPORT("pthread_spin_destroy", spin_destroy, 0),
    IMPORT("pthread_spin_lock", spin_lock, PATIENCE_WAIT),
    IMPORT("pthread_spin_trylock", spin_lock, PATIENCE_TRY),
    IMPORT("pthread_spin_unlock", spin_unlock, 0),
    IMPORT("pthread_rwlock_init", rwlock_initialise, 0),
    IMPORT("pthread_rwlock_destroy", destroy_blocking_lock, 0),
    IMPORT("pthread_rwlock_rdlock", rwlock_lock, ROLE_READER),
    IMPORT("pthread_rwlock_wrlock", rwlock_lock, ROLE_WRITER),
    IMPORT("pthread_rwlock_tryrdlock", rwlock_try, ROLE_READER),
    IMPORT("pthread_rwlock_trywrlock", rwlock_try, ROLE_WRITER),
    IMPORT("pthread_rwlock_timedrdlock", rwlock_lock_timed, ROLE_READER),
    IMPORT("pthread_rwlock_timedwrlock", rwlock_lock_timed, ROLE_WRITER),
    IMPORT("pthread_rwlock_clockrdlock", rwlock_lock_on_clock, ROLE_READER),
    IMPORT("pthread_rwlock_clockwrlock", rwlock_lock_on_clock, ROLE_WRITER),
    IMPORT("pthread_rwlock_unlock", rwlock_unlock, 0),
    {0},
};
