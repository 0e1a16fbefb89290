// One check under one memory model, boiled down to one verdict on all the properties asked for.
#ifndef PICKLOCK_COMMANDS_EDITING_TRIAL_H
#define PICKLOCK_COMMANDS_EDITING_TRIAL_H

#include "commands/editing/edits.h"
#include "engine/check/check.h"

// Those that decide the exit code of a check under C's model.
#define DECIDING_UNDER_C                                                                           \
    (PROPERTY_BIT(PROPERTY_MUTUAL_EXCLUSION) | PROPERTY_BIT(PROPERTY_ASSERTIONS) |                 \
     PROPERTY_BIT(PROPERTY_DEADLOCK_FREEDOM) | PROPERTY_BIT(PROPERTY_LIVELOCK_FREEDOM) |           \
     PROPERTY_BIT(PROPERTY_DATA_RACES))

// Where tickets grow, a check that passes is slow, and most failures need only so many values.
enum { HURRIED_VALUES = 8 };

typedef struct Trial {
    Result result;
    Verdict verdict;   // the worst
    Property property; // the first that is violated
} Trial;

// Replaces what the trial held. `options->properties` is not empty, and it is an error if none
// of them applies.
bool trial_run(Trial *trial, Machine *machine, const char *path, const CheckOptions *options,
               const MemoryModel *memory, Error *error);
void trial_release(Trial *trial);

// Replaces what `to` held, and leaves `from` empty.
void trial_move(Trial *to, Trial *from);

// The properties that got a verdict.
PropertySet trial_properties(const Trial *trial);

// Compiles the source with the edits in it, and checks that.
bool trial_run_edited(Trial *trial, const Source *source, const Edits *edits,
                      const CheckOptions *options, const MemoryModel *memory, Error *error);

static inline const Run *trial_outcome(const Trial *trial) { return &trial->result.runs[0]; }

// NULL unless the verdict is `violated`.
static inline const Trace *trial_trace(const Trial *trial) {
    return trial_outcome(trial)->traces[trial->property];
}

static inline bool trial_passed(const Trial *trial) {
    return trial->verdict == VERDICT_HOLDS || trial->verdict == VERDICT_BOUNDED;
}

#endif
