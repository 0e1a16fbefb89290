// The moves that show a violation, found in a space for traces.
#ifndef PICKLOCK_ENGINE_PROPERTIES_COUNTEREXAMPLE_H
#define PICKLOCK_ENGINE_PROPERTIES_COUNTEREXAMPLE_H

#include "engine/properties/activity.h"
#include "engine/simulator/recorder.h"

typedef struct Counterexample {
    Property property;
    Path path;
    size_t cycle_start; // in the path, or NO_STEP
    uint32_t victim;    // as in a Trace
    uint32_t rival;
    uint64_t stuck;
    Folds folds;       // long stretches, which the path leaves out
    Activity activity; // that other runs have shown
    Leaps leaps;       // in order, and all before the cycle
    // The cycle may repeat only up to a shift of some counters. The shadow must then show that it
    // has no end.
    bool may_shift;
    bool flushes_at_once;    // so a path that has no flush does for a model that delays writes
    KnownFolds *known_folds; // borrowed, or NULL
} Counterexample;

Counterexample counterexample_copy(const Counterexample *run);
void counterexample_release(Counterexample *counterexample);

// Runs the moves on the compiled code and checks that they show what is claimed; NULL if not.
Trace *counterexample_confirm(const Counterexample *counterexample, Machine *machine,
                              const MemoryModel *memory);

// The same for moves that a search found, where NULL is an internal error.
Trace *counterexample_replay(const Counterexample *counterexample, Machine *machine,
                             const MemoryModel *memory, Error *error);

#endif
