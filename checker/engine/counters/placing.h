// Works out terms in the open name, and makes variables of what they give.
#ifndef PICKLOCK_ENGINE_COUNTERS_PLACING_H
#define PICKLOCK_ENGINE_COUNTERS_PLACING_H

#include "engine/affine/evaluation.h"
#include "engine/counters/counters.h"
#include "engine/counters/gaps.h"
#include "frontend/symbolic/symbolic.h"

// Besides those of a symbolic machine, a term may have as inputs the value of a location, and each
// write in the thread's store buffer.
enum { INPUT_OF_LOCATION = MOST_SLOTS + 1, INPUT_OF_BUFFER };

// A value of a family that a term has read.
typedef struct Reading {
    uint64_t value;
    uint32_t shift;
    uint32_t lap;
} Reading;

typedef struct Placing {
    Counters *counters;
    Gaps *gaps;
    Evaluation evaluation;
    ARRAY(Reading) readings;
    uint32_t thread;
    uint32_t location;
} Placing;

void placing_start(Placing *placing, Counters *counters, Gaps *gaps);
void placing_release(Placing *placing);

// The gaps have been opened, and say what the inputs are.
void placing_begin(Placing *placing, uint32_t thread, uint32_t location);

// NULL if the name has no such variable.
const Placed *placed_find(const PlacedList *placed, uint32_t key);

// False if the term is not the same in all the name; the doubt then says where and why.
bool placing_test(Placing *placing, Term term, uint64_t code_address, uint64_t *value,
                  Doubt *doubt);

// The families with a free cluster that the latest test has read must tell more.
void placing_insist(Placing *placing);

Placed placing_of_term(Placing *placing, Term term, uint32_t key);

// Makes counters of those fields of a location that came as constants. `others` is the rest of the
// valuation.
void placing_complete(Placing *placing, Placed *placed, Fields fields, const PlacedList *others);

#endif
