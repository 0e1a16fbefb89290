// The attributes of threads and of synchronising objects. Only a lock's kind and a thread's detach
// state bear on the check. The rest are validated, and kept for their getters.
#include "guest/threads/attribute_word.h"
#include "guest/threads/threads.h"

#include <errno.h>
#include <pthread.h>

_Static_assert(PTHREAD_MUTEX_NORMAL == 0 && PTHREAD_CREATE_JOINABLE == 0 &&
                   PTHREAD_RWLOCK_PREFER_READER_NP == 0 && CLOCK_REALTIME == 0 &&
                   CLOCK_MONOTONIC == 1,
               "zero is the default");

// A small setting takes two bits of the first word. Its Import's detail has its place and its
// highest value.
enum { SETTING_MASK = ATTRIBUTE_KIND_MASK, HIGHEST_SHIFT = 8 };
#define SETTING(place, highest) ((highest) << HIGHEST_SHIFT | 2 * (place))

enum { DEFAULT_GUARD = 4096 };

static int put_word(uint64_t address, uint64_t value) {
    access_store(address, sizeof(int), value, on_behalf_of_call());
    return 0;
}

static int initialise(uint64_t attributes) { return put_word(attributes, 0); }

static int destroy(uint64_t attributes) {
    attribute_word(attributes);
    return put_word(attributes, ATTRIBUTES_DESTROYED);
}

static int set_small(uint64_t attributes, uint32_t value, UNUSED third, UNUSED fourth, UNUSED fifth,
                     uint32_t setting) {
    if (value > setting >> HIGHEST_SHIFT) return EINVAL;
    const uint8_t shift = (uint8_t)setting;
    return put_word(attributes, (attribute_word(attributes) & ~((uint64_t)SETTING_MASK << shift)) |
                                    value << shift);
}

static int get_small(uint64_t attributes, uint64_t result, UNUSED third, UNUSED fourth,
                     UNUSED fifth, uint32_t setting) {
    access_store(result, sizeof(int), attribute_word(attributes) >> (uint8_t)setting & SETTING_MASK,
                 FLAG_PLAIN);
    return 0;
}

static int set_size(uint64_t attributes, uint64_t size, UNUSED third, UNUSED fourth, UNUSED fifth,
                    uint32_t offset) {
    if (offset == STACK_SIZE_SETTING && size < SMALLEST_STACK) return EINVAL;
    // Written again, so that the call races with any other use.
    put_word(attributes, attribute_word(attributes));
    access_store(attributes + offset, WORD_SIZE, size, FLAG_HIDDEN);
    return 0;
}

static int get_size(uint64_t attributes, uint64_t result, UNUSED third, UNUSED fourth, UNUSED fifth,
                    uint32_t offset) {
    attribute_word(attributes);
    access_store(result, WORD_SIZE, access_load(attributes + offset, WORD_SIZE, FLAG_HIDDEN),
                 FLAG_PLAIN);
    return 0;
}

static int initialise_for_thread(uint64_t attributes) {
    access_require_fit(attributes, sizeof(pthread_attr_t));
    initialise(attributes);
    put_word(attributes + PRIORITY_SETTING, 0);
    if (guest.tracks_scheduling) set_size(attributes, 0, 0, 0, 0, AFFINITY_SETTING);
    set_size(attributes, DEFAULT_STACK, 0, 0, 0, STACK_SIZE_SETTING);
    return set_size(attributes, DEFAULT_GUARD, 0, 0, 0, GUARD_SIZE_SETTING);
}

static int set_priority(uint64_t attributes, uint64_t parameters) {
    const uint64_t priority = access_load(parameters, sizeof(int), FLAG_PLAIN);
    const bool is_real_time = attribute_at(attribute_word(attributes), POLICY_PLACE) != SCHED_OTHER;
    if (!priority_is_valid(is_real_time, priority)) return EINVAL;
    return put_word(attributes + PRIORITY_SETTING, priority);
}

static int get_priority(uint64_t attributes, uint64_t parameters) {
    attribute_word(attributes);
    access_store(parameters, sizeof(int),
                 access_load(attributes + PRIORITY_SETTING, sizeof(int), on_behalf_of_call()),
                 FLAG_PLAIN);
    return 0;
}

static int set_scope(uint64_t attributes, int scope) {
    attribute_word(attributes);
    if (scope == PTHREAD_SCOPE_SYSTEM) return 0;
    return scope == PTHREAD_SCOPE_PROCESS ? ENOTSUP : EINVAL;
}

// For the settings that stay at their default.
static int get_zero(uint64_t attributes, uint64_t result) {
    attribute_word(attributes);
    access_store(result, sizeof(int), 0, FLAG_PLAIN);
    return 0;
}

// Only the length of a thread's name matters.
static int set_name(UNUSED thread, uint64_t name) {
    enum { LONGEST_NAME = 15 };
    uint64_t length = 0;
    while (access_load(name + length, 1, on_behalf_of_call()) != 0) length++;
    return length > LONGEST_NAME ? ERANGE : 0;
}

#define SMALL(object, name, place, highest)                                                        \
    IMPORT("pthread_" #object "_set" #name, set_small, SETTING(place, highest)),                   \
        IMPORT("pthread_" #object "_get" #name, get_small, SETTING(place, highest))
#define OBJECT(object)                                                                             \
    IMPORT("pthread_" #object "_init", initialise, 0),                                             \
        IMPORT("pthread_" #object "_destroy", destroy, 0),                                         \
        SMALL(object, pshared, 1, PTHREAD_PROCESS_SHARED)

const Import guest_attribute_imports[] = {
    IMPORT("pthread_attr_init", initialise_for_thread, 0),
    IMPORT("pthread_attr_destroy", destroy, 0),
    SMALL(attr, detachstate, 0, PTHREAD_CREATE_DETACHED),
    SMALL(attr, inheritsched, INHERITANCE_PLACE, PTHREAD_EXPLICIT_SCHED),
    SMALL(attr, schedpolicy, POLICY_PLACE, SCHED_RR),
    IMPORT("pthread_attr_setschedparam", set_priority, 0),
    IMPORT("pthread_attr_getschedparam", get_priority, 0),
    IMPORT("pthread_attr_setstacksize", set_size, STACK_SIZE_SETTING),
    IMPORT("pthread_attr_getstacksize", get_size, STACK_SIZE_SETTING),
    IMPORT("pthread_attr_setguardsize", set_size, GUARD_SIZE_SETTING),
    IMPORT("pthread_attr_getguardsize", get_size, GUARD_SIZE_SETTING),
    IMPORT("pthread_attr_setscope", set_scope, 0),
    IMPORT("pthread_attr_getscope", get_zero, 0),
    IMPORT("pthread_setname_np", set_name, 0),
    OBJECT(mutexattr),
    SMALL(mutexattr, type, 0, PTHREAD_MUTEX_ADAPTIVE_NP),
    SMALL(mutexattr, protocol, 2, PTHREAD_PRIO_PROTECT),
    IMPORT("pthread_mutexattr_getrobust", get_zero, 0),
    OBJECT(rwlockattr),
    SMALL(rwlockattr, kind_np, 0, PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP),
    OBJECT(condattr),
    SMALL(condattr, clock, 0, CLOCK_MONOTONIC),
    OBJECT(barrierattr),
    {0},
};
