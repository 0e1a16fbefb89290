// The space of a program whose counters are followed without end. It is another space, made of the
// tables of a symbolic machine, with one more word that numbers the name of the valuation. An edge
// is one of that space together with the tests and the assignment that follow it.
//
// A name stands for many valuations, and has an edge for whatever one of them can do. So the space
// has every run of the code that keeps to the assumptions, and perhaps more.
#ifndef PICKLOCK_ENGINE_COUNTERS_COUNTER_SPACE_H
#define PICKLOCK_ENGINE_COUNTERS_COUNTER_SPACE_H

#include "engine/counters/plans.h"
#include "engine/space/space.h"

// For spaces that are opened with counters. Traces are sought among last writes alone.
SpaceRules counter_space_rules(const SpaceRules *base);

typedef struct Counting {
    const SpaceRules *base;
    Counters *counters;
    Names *names; // whoever follows one exact run may put others in their place for a while
    Plans plans;
    Expansion first_steps; // of the base
    Interner drifts;
    ARRAY(uint32_t) wrapped; // as in a Consequence, for each edge of the latest expansion
} Counting;

static inline uint64_t *counter_space_name(const Space *space, uint64_t *state) {
    return &state[space->words - 1];
}

#endif
