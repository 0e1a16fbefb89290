// What one step of a thread does to the messages and views.
#ifndef PICKLOCK_ENGINE_VIEWS_RULES_H
#define PICKLOCK_ENGINE_VIEWS_RULES_H

#include "engine/views/store.h"

// What a step does to one location. It has no padding, so it can be hashed as bytes.
typedef struct Access {
    uint16_t location;
    uint16_t old_value; // of the last message, which it needs once it is no longer the last
    uint16_t new_value;
    uint8_t offset; // of its own bytes in a compound
    uint8_t size;
    uint8_t part; // WideParts, if its location has a wide history
    bool only_carries;
    bool merges; // as usage_merges() has it
    bool is_increment;
    uint8_t order;   // a MemoryOrder
    uint8_t contact; // a Contact, or CONTACT_COUNT if it cannot race
    bool reads;
    bool writes;
    bool is_atomic; // and the user's own, so that fences bear on it
    bool is_chosen; // it may meet any message that its thread can reach, and not only the last
} Access;

// See futility.h.
typedef enum Futility { STEP_IS_FUTILE = 1, STEP_RETIRES = 2 } Futility;

// One step of a thread, as memory sees it.
typedef struct Action {
    Access accesses[WORD_SIZE + 1];
    uint8_t access_count;
    bool writes_atomically; // though perhaps where no other thread looks, and so in no access
    uint16_t object;        // the location that stands for the life of its object, or NO_LOCATION
    uint16_t section;       // the one that stands for the critical section, or NO_LOCATION
    bool is_movable;        // see early_reads.h
    uint8_t futility;       // Futility
    uint8_t thread;
    uint8_t fence;  // a MemoryOrder
    uint8_t leaves; // the Contact with which it leaves the critical section, or CONTACT_COUNT
    uint8_t enters; // the Contact with which it enters, or CONTACT_COUNT
    uint8_t life;   // a LifeEvent
    bool ends;      // the thread
} Action;

typedef enum Finding { FINDING_IMPOSSIBLE = 1, FINDING_RACE = 2, FINDING_UNORDERED = 4 } Finding;

// `chosen` is the index of the message for the access that chooses. Gives Findings; after the
// first, the store is of no use.
uint32_t rules_apply(Store *store, const Action *action, uint32_t chosen);

#endif
