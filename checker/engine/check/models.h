// The memory models of one check, each with its evidence. A search under one that proves large
// waits while the later ones get a look, so a model can have evidence before its turn.
#ifndef PICKLOCK_ENGINE_CHECK_MODELS_H
#define PICKLOCK_ENGINE_CHECK_MODELS_H

#include "engine/properties/counterexample.h"
#include "engine/result/evidence.h"
#include "frontend/machine/machine.h"

typedef struct ModelCheck {
    const MemoryModel *memory;
    Evidence evidence;
    bool is_if_needed; // it is checked only if the code leans on what the others leave out
    bool has_had_look;
    size_t judged_traces; // so many of the evidence are known not to be due to chance
} ModelCheck;

typedef struct Models {
    ModelCheck items[MAX_MEMORY_MODELS];
    size_t count;
    Counterexample long_failure; // as in Schedules
    KnownFolds known_folds;      // of that
    // For each property, the latest run that a search has found under a model that delays nothing.
    Counterexample sequential_runs[PROPERTY_COUNT];
    bool is_void;     // a failure may be due to the samples of rand(), so the check must start over
    bool has_failure; // a look has found a violation that decides
} Models;

// Releases what one model keeps for the next, and leaves the evidence.
static inline void models_release_runs(Models *models) {
    counterexample_release(&models->long_failure);
    known_folds_release(&models->known_folds);
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        counterexample_release(&models->sequential_runs[property]);
}

// The model must be among them.
static inline ModelCheck *models_find(Models *models, const MemoryModel *memory) {
    ModelCheck *model = models->items;
    while (model->memory != memory) model++;
    return model;
}

// Whether the threads have so far done anything that C's own model could tell more of.
static inline bool models_may_need_language(const Machine *machine) {
    return !machine->has_assembly_access &&
           (machine->has_weak_order || (machine->is_program && machine->has_volatile_access));
}

#endif
