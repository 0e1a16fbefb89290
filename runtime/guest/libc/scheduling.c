// Processors, affinities and priorities. They rule out no schedule, and are kept only for a program
// that could ask for them again. A real machine may have any processor, so each is accepted.
#include "guest/libc/scheduling.h"

#include "guest/memory/blocks.h"
#include "guest/threads/attribute_word.h"
#include "guest/threads/identities.h"
#include "guest/threads/threads.h"

#include <errno.h>
#include <sched.h>

enum { NO_THREAD = INIT_THREAD + 1, PRIORITY_MASK = (1 << POLICY_SHIFT) - 1 };

// An addition, since the caller may learn what it does not order.
static uint64_t setting_at(uint64_t field) {
    return guest.tracks_scheduling ? record_update(field, UPDATE_ADD, 0, 0, FLAG_HIDDEN) : 0;
}

static int keep_setting(uint64_t field, uint64_t value) {
    if (guest.tracks_scheduling) record_update(field, UPDATE_EXCHANGE, value, 0, FLAG_HIDDEN);
    return 0;
}

// The kernel knows nothing of a thread that has ended, though it is yet to be joined.
static uint32_t unless_ended(uint32_t thread) {
    return thread == thread_identity() || thread == 0 ||
                   shared_load(RECORD_FIELD(thread, ending), WORD_SIZE,
                               FLAG_HIDDEN | FLAG_OBSERVES) == ENDING_NONE
               ? thread
               : NO_THREAD;
}

// Zero stands for the caller.
static uint32_t thread_numbered(int32_t number) {
    if (number == 0) return thread_identity();
    const uint32_t thread = (uint32_t)number - PROCESS_NUMBER;
    return thread < guest.thread_count || thread == thread_identity() ? unless_ended(thread)
                                                                      : NO_THREAD;
}

// A lock's set-up has a handle too, though it is none of the threads.
static uint32_t thread_with_handle(uint64_t handle) {
    return guest.block->thread == INIT_THREAD ? thread_identity()
                                              : unless_ended(identities_require_thread(handle));
}

// For an affinity glibc passes on the number of a thread that has ended, which is zero by then.
static uint32_t thread_to_pin(uint64_t handle) {
    const uint32_t thread = thread_with_handle(handle);
    return thread != NO_THREAD ? thread : thread_identity();
}

int scheduling_count_processors(void) {
    guest.has_counted_processors = true;
    return (int)guest.processors;
}

// A thread may move at any moment, so which processor it is on orders nothing.
int guest_current_processor(void) {
    const uint64_t affinity = guest.tracks_scheduling
                                  ? record_load(ANNEX_FIELD(thread_identity(), affinity), WORD_SIZE)
                                  : 0;
    if (affinity != 0) return (int)guest_choose_member(affinity);
    return (int)guest_choose((uint32_t)scheduling_count_processors(), 0);
}

static int store_processor(uint64_t processor, uint64_t node) {
    if (processor != 0)
        access_store(processor, sizeof(int), (uint64_t)guest_current_processor(), FLAG_PLAIN);
    if (node != 0) access_store(node, sizeof(int), 0, FLAG_PLAIN);
    return 0;
}

// Zero if it is empty.
static uint64_t read_set(uint64_t size, uint64_t set) {
    uint64_t members = 0;
    for (uint64_t done = 0; done < size;) {
        const uint32_t piece = access_piece_size(set + done, size - done);
        const uint64_t bits = access_use(set + done, piece, on_behalf_of_call());
        if (bits != 0 && done > 0 && guest.tracks_scheduling) guest_refuse(REFUSAL_AFFINITY);
        members |= bits;
        done += piece;
    }
    return members;
}

static int write_set(uint64_t size, uint64_t set, uint64_t members) {
    if (size == 0 || size % WORD_SIZE != 0) return EINVAL;
    if (members == 0) members = UINT64_MAX >> (MAX_THREADS - scheduling_count_processors());
    access_store(set, WORD_SIZE, members, FLAG_PLAIN);
    memory_fill(set + WORD_SIZE, 0, size - WORD_SIZE, FLAG_PLAIN);
    return 0;
}

static int set_affinity(uint32_t thread, uint64_t size, uint64_t set) {
    const uint64_t members = read_set(size, set);
    if (thread == NO_THREAD) return ESRCH;
    return members != 0 ? keep_setting(ANNEX_FIELD(thread, affinity), members) : EINVAL;
}

static int get_affinity(uint32_t thread, uint64_t size, uint64_t set) {
    return thread != NO_THREAD ? write_set(size, set, setting_at(ANNEX_FIELD(thread, affinity)))
                               : ESRCH;
}

static int set_affinity_by_number(int32_t number, uint64_t size, uint64_t set) {
    return through_errno(set_affinity(thread_numbered(number), size, set));
}

static int get_affinity_by_number(int32_t number, uint64_t size, uint64_t set) {
    return through_errno(get_affinity(thread_numbered(number), size, set));
}

static int set_affinity_by_handle(uint64_t handle, uint64_t size, uint64_t set) {
    return set_affinity(thread_to_pin(handle), size, set);
}

static int get_affinity_by_handle(uint64_t handle, uint64_t size, uint64_t set) {
    return get_affinity(thread_to_pin(handle), size, set);
}

static int set_affinity_in_attributes(uint64_t attributes, uint64_t size, uint64_t set) {
    attribute_word(attributes);
    access_store(attributes + AFFINITY_SETTING, WORD_SIZE, set != 0 ? read_set(size, set) : 0,
                 on_behalf_of_call());
    return 0;
}

static int get_affinity_from_attributes(uint64_t attributes, uint64_t size, uint64_t set) {
    attribute_word(attributes);
    const uint64_t members = guest.tracks_scheduling ? access_load(attributes + AFFINITY_SETTING,
                                                                   WORD_SIZE, on_behalf_of_call())
                                                     : 0;
    if (members != 0) return write_set(size, set, members);
    memory_fill(set, UINT8_MAX, size, FLAG_PLAIN);
    return 0;
}

static bool is_real_time(uint64_t policy) { return policy == SCHED_FIFO || policy == SCHED_RR; }

static bool is_policy(uint64_t policy) { return policy <= SCHED_BATCH || policy == SCHED_IDLE; }

static int limit_priority(uint32_t policy, UNUSED second, UNUSED third, UNUSED fourth, UNUSED fifth,
                          uint32_t limit) {
    if (!is_policy(policy)) return through_errno(EINVAL);
    return is_real_time(policy) ? (int)limit : 0;
}

static uint64_t scheduling_of(uint32_t thread) {
    return setting_at(ANNEX_FIELD(thread, scheduling));
}

static int schedule(uint32_t thread, uint64_t policy, uint64_t priority) {
    policy &= ~(uint64_t)SCHED_RESET_ON_FORK;
    if (thread == NO_THREAD) return ESRCH;
    if (!is_policy(policy) || !priority_is_valid(is_real_time(policy), priority)) return EINVAL;
    return keep_setting(ANNEX_FIELD(thread, scheduling), policy << POLICY_SHIFT | priority);
}

static int reprioritise(uint32_t thread, uint64_t priority) {
    return thread != NO_THREAD ? schedule(thread, scheduling_of(thread) >> POLICY_SHIFT, priority)
                               : ESRCH;
}

static uint64_t priority_in(uint64_t parameters) {
    return access_use(parameters, sizeof(int), FLAG_PLAIN);
}

static int schedule_by_number(int32_t number, uint32_t policy, uint64_t parameters) {
    return through_errno(schedule(thread_numbered(number), policy, priority_in(parameters)));
}

static int schedule_by_handle(uint64_t handle, uint32_t policy, uint64_t parameters) {
    return schedule(thread_with_handle(handle), policy, priority_in(parameters));
}

static int reprioritise_by_number(int32_t number, uint64_t parameters) {
    return through_errno(reprioritise(thread_numbered(number), priority_in(parameters)));
}

static int reprioritise_by_handle(uint64_t handle, uint32_t priority) {
    return reprioritise(thread_with_handle(handle), priority);
}

static int get_policy(int32_t number) {
    const uint32_t thread = thread_numbered(number);
    return thread != NO_THREAD ? (int)(scheduling_of(thread) >> POLICY_SHIFT)
                               : through_errno(ESRCH);
}

static int get_priority(int32_t number, uint64_t parameters) {
    const uint32_t thread = thread_numbered(number);
    if (thread == NO_THREAD) return through_errno(ESRCH);
    access_store(parameters, sizeof(int), scheduling_of(thread) & PRIORITY_MASK, FLAG_PLAIN);
    return 0;
}

static int get_both(uint64_t handle, uint64_t policy, uint64_t parameters) {
    const uint32_t thread = thread_with_handle(handle);
    if (thread == NO_THREAD) return ESRCH;
    const uint64_t scheduling = scheduling_of(thread);
    access_store(policy, sizeof(int), scheduling >> POLICY_SHIFT, FLAG_PLAIN);
    access_store(parameters, sizeof(int), scheduling & PRIORITY_MASK, FLAG_PLAIN);
    return 0;
}

const Import guest_scheduling_imports[] = {
    IMPORT("sched_getcpu", guest_current_processor, 0),
    IMPORT("getcpu", store_processor, 0),
    IMPORT("sched_setaffinity", set_affinity_by_number, 0),
    IMPORT("sched_getaffinity", get_affinity_by_number, 0),
    IMPORT("pthread_setaffinity_np", set_affinity_by_handle, 0),
    IMPORT("pthread_getaffinity_np", get_affinity_by_handle, 0),
    IMPORT("pthread_attr_setaffinity_np", set_affinity_in_attributes, 0),
    IMPORT("pthread_attr_getaffinity_np", get_affinity_from_attributes, 0),
    IMPORT("sched_get_priority_min", limit_priority, 1),
    IMPORT("sched_get_priority_max", limit_priority, HIGHEST_PRIORITY),
    IMPORT("sched_setscheduler", schedule_by_number, 0),
    IMPORT("sched_getscheduler", get_policy, 0),
    IMPORT("sched_setparam", reprioritise_by_number, 0),
    IMPORT("sched_getparam", get_priority, 0),
    IMPORT("pthread_setschedparam", schedule_by_handle, 0),
    IMPORT("pthread_getschedparam", get_both, 0),
    IMPORT("pthread_setschedprio", reprioritise_by_handle, 0),
    {0},
};
