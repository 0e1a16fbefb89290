// The numbers of one state, which a symbolic machine leaves to its user.
#ifndef PICKLOCK_ENGINE_COUNTERS_VALUATION_H
#define PICKLOCK_ENGINE_COUNTERS_VALUATION_H

#include "engine/counters/families.h"

typedef enum Home {
    HOME_LOCATION,
    HOME_SLOT,     // of the thread `owner`
    HOME_ANSWER,   // what that thread has read, until its assignment
    HOME_BUFFER,   // a write that waits in its store buffer
    HOME_LEAST,    // of the values of an old message, whose history is the `owner`
    HOME_GREATEST, // likewise
    HOME_LAST,     // within a step: what a history's last message had before it
    HOME_NEW,      // and what a message has that lands behind the last
} Home;

static inline uint32_t key_of(Home home, uint32_t owner, uint32_t index, uint32_t location) {
    return (uint32_t)home << 24 | owner << 16 | index << 8 | location;
}

static inline Home key_home(uint32_t key) { return (Home)(key >> 24); }
static inline uint32_t key_owner(uint32_t key) { return key >> 16 & UINT8_MAX; }
static inline uint32_t key_index(uint32_t key) { return key >> 8 & UINT8_MAX; }
static inline uint32_t key_location(uint32_t key) { return key & UINT8_MAX; }

// It has no padding, so it can be hashed as bytes.
typedef struct Variable {
    uint64_t bits;
    uint32_t key;
    Fields fields; // its other bits are as they are
    uint8_t laps;  // a bit for each field that has wrapped once more than its family's oldest value
    uint8_t bytes; // of a buffered write: its offset in its location, times 16, and its size
    bool is_unknown; // it may have any value
} Variable;

// In the order of their keys. One on which no test depends is left out.
typedef struct Valuation {
    Variable *variables;
    size_t count;
} Valuation;

#endif
