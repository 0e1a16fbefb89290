// Which locations the machine of views must know of, and what it must keep for each. Whatever no
// known usage needs is left out: a private variable has no messages, and a program with no fence
// has no pending knowledge.
#ifndef PICKLOCK_ENGINE_VIEWS_LAYOUT_H
#define PICKLOCK_ENGINE_VIEWS_LAYOUT_H

#include "engine/learn/knowledge.h"

enum { NO_LOCATION = UINT16_MAX, NO_BIT = UINT16_MAX };

// The first bits of all knowledge are for marks.h. The events of locations have the rest.
enum { BIT_OF_THE_READ, BIT_OF_A_SWAP, FIRST_BIT_OF_A_LOCATION };

// The ways to touch a location that can race. Leaving the critical section is a plain access of one
// location. So are the beginning and the end of an object, of which each use is an atomic access.
typedef enum Contact {
    CONTACT_PLAIN_READ,
    CONTACT_PLAIN_WRITE,
    CONTACT_ATOMIC_READ,
    CONTACT_ATOMIC_WRITE,
    CONTACT_COUNT
} Contact;

// Each set of threads has a bit for each.
typedef struct Location {
    uint64_t address; // of its bytes, or one of the keys below
    uint32_t size;
    uint64_t users;
    uint64_t readers;
    uint64_t writers;
    uint64_t acquirers;     // that can learn what its messages carry
    uint64_t stale_readers; // that may take an old message's value
    uint64_t stale_writers; // that may write behind the last message
    uint64_t contacts[CONTACT_COUNT];
    bool has_store;
    bool has_increment;
    bool has_comparison;
    // Some access acquires without writing, and so can learn from a message that is taken.
    bool has_acquiring_read;
    bool is_atomic;   // some access of the user's own is
    bool is_unheeded; // its value can only be printed
    bool is_open;     // its values are kept by whoever follows counters; see store.h
    bool has_sequential_read;
    bool has_sequential_write;
    bool is_shared;
    bool is_compound; // see compounds.h; its pieces have its events
    // Its events have bits from here on: one for the last plain write, and one for each other
    // contact of each thread. NO_BIT if it cannot race.
    uint32_t first_bit;
    uint32_t bit_count;
} Location;

// Locations that have no bytes: the critical section, a futex's queue, and an object's life. And
// the *pieces* of a compound, since accesses race only where their own bytes overlap.
#define KEY_OF_PIECE (UINT64_C(1) << 60) // with the address of its bytes
#define KEY_OF_SECTION (UINT64_C(1) << 61)
#define KEY_OF_QUEUE (UINT64_C(1) << 62)  // with the futex's address
#define KEY_OF_OBJECT (UINT64_C(1) << 63) // with the object of a Life

typedef struct Layout {
    uint32_t thread_count;
    size_t usage_count;
    bool plain_has_history;
    bool is_sequential; // every access meets the last message
    // First those with a history, which have a place in each view; then those with only a last
    // message.
    ARRAY(Location) locations;
    uint32_t history_count;
    uint32_t message_count;

    uint64_t acquire_fencers;
    uint64_t release_fencers;
    uint64_t sequential_fencers;
    // Release fencers that write an object with no release of its own.
    uint64_t fenced_object_writers;
    bool can_race;      // elsewhere than on the critical section
    bool has_compounds; // that are shared, as the next two are
    bool has_wide_history;
    bool has_open_compound; // with a history, which cannot be followed
    bool has_order;         // the order of seq_cst operations can forbid something
    uint32_t bit_count;
} Layout;

// Until there is a race, a plain access can only meet the last message.
void layout_make(Layout *layout, const Knowledge *knowledge, bool plain_has_history);
void layout_release(Layout *layout);

// The first known operation that the machine cannot model, with the reason; or NULL.
const Operation *layout_find_refusal(const Knowledge *knowledge, const char **reason);

// Appends an atomic access of each shared compound that takes less than all of it.
void layout_list_narrow_accesses(const Layout *layout, const Knowledge *knowledge,
                                 Operations *accesses);

// NO_LOCATION if there is none. The first finds a location by its key.
uint32_t layout_find(const Layout *layout, uint64_t key);
uint32_t layout_find_compound(const Layout *layout, uint64_t address, uint32_t size);
uint32_t layout_bit(const Location *location, Contact contact, uint32_t thread);

static inline bool usage_is_of_futex(const Usage *usage) {
    return usage->kind == OPERATION_UPDATE && usage->detail >= UPDATE_SLEEP_IF &&
           usage->order == ORDER_SEQUENTIAL;
}

static inline bool usage_compares(const Usage *usage) {
    return usage->kind == OPERATION_UPDATE &&
           (usage->detail == UPDATE_COMPARE || usage->detail == UPDATE_COMPARE_WEAK);
}

// But for a try's look, the library's own accesses always meet the last message, and no fence bears
// on them.
static inline bool usage_is_of_library(const Usage *usage) {
    return (usage->flags & (FLAG_HIDDEN | FLAG_CALL)) != 0 && (usage->flags & FLAG_OBSERVES) == 0 &&
           usage->part == 0 && !usage_is_of_futex(usage);
}

static inline bool usage_only_carries(const Usage *usage) {
    return part_only_carries(usage->part, usage->flags);
}

static inline Compound location_bytes(const Location *location) {
    return (Compound){location->address, location->size};
}

static inline bool location_is_wide(const Location *location) {
    return location->is_compound && location->size > WORD_SIZE;
}

// A store to a part of a compound is an update that keeps the other bytes, and acquires nothing.
static inline bool usage_merges(const Usage *usage, const Location *location) {
    return location->is_compound && usage->part == 0 &&
           (usage->kind == OPERATION_WRITE || (usage->flags & FLAG_STORE) != 0) &&
           !compound_covers((Compound){usage->address, usage->size}, location->address,
                            location->size);
}

static inline bool usage_touches(const Usage *usage, const Location *location) {
    return bytes_overlap(usage->address, usage->size, location->address, location->size) &&
           (!usage_is_of_futex(usage) || usage->detail == UPDATE_SLEEP_IF);
}

// With no race, a plain access still need not meet the last write to the other bytes of a compound.
static inline bool usage_may_be_stale(const Layout *layout, const Usage *usage,
                                      const Location *location) {
    if (location->is_compound)
        return !usage_is_of_library(usage) &&
               compound_covers(location_bytes(location), usage->address, usage->size);
    return !usage_is_of_library(usage) && usage->address == location->address &&
           usage->size == location->size &&
           ((usage->flags & FLAG_PLAIN) == 0 || layout->plain_has_history);
}

#endif
