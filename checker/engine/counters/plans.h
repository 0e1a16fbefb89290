// What each state of a symbolic machine does to the numbers. Making a plan also tells the counters
// what its tests depend on.
#ifndef PICKLOCK_ENGINE_COUNTERS_PLANS_H
#define PICKLOCK_ENGINE_COUNTERS_PLANS_H

#include "engine/counters/names.h"

#define NO_CHANGE NOT_INTERNED

typedef struct Plan {
    bool is_made;
    bool is_heeded; // the location of an open operation, without which it changes nothing
    Change access;  // with those bytes, and the term that is stored or NO_TERM

    // The numbers of changes, or NO_CHANGE.
    uint32_t read;
    uint32_t test; // of a test, or of what an operation expects
    uint32_t write;
    uint32_t buffer;
    uint32_t assignment;
} Plan;

typedef ARRAY(Plan) Plans;

// `*plans` has those made so far for these names. It is valid until another is asked for.
const Plan *plans_find(Plans *plans, Names *names, LocalState state);

// The bytes as a Change has them. False unless they lie in an open location that is heeded.
bool plans_locate(const Counters *counters, uint64_t address, uint32_t size, Change *change);

// For a Signer whose context is the Counters. It holds until they change.
uint32_t plans_sign(void *context, LocalState state);

#endif
