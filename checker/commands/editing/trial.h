// One check under one memory model, boiled down to one verdict on all the properties asked for.
#ifndef PICKLOCK_COMMANDS_EDITING_TRIAL_H
#define PICKLOCK_COMMANDS_EDITING_TRIAL_H

#include "commands/editing/edits.h"
#include "engine/check/check.h"

#define FAIRNESS (PROPERTY_BIT(PROPERTY_STARVATION_FREEDOM) | PROPERTY_BIT(PROPERTY_FCFS))

// Those that decide the exit code of a plain check.
#define DECIDING (ALL_PROPERTIES & ~FAIRNESS)

// Where tickets grow, a check that passes is slow, and most failures need only so many values.
enum { HURRIED_VALUES = 8 };

typedef struct Trial {
    Result result;
    Verdict verdict;   // the worst
    Property property; // the first that is violated
    bool counts_processors;
    bool has_own_threads;
    const char *build; // the label of a build with other macros than the user's; borrowed
    bool is_wider;     // it has one thread more than the user asked for
} Trial;

// Replaces what the trial held. `options->properties` is not empty, and it is an error if none
// of them applies.
bool trial_run(Trial *trial, Machine *machine, const char *path, const CheckOptions *options,
               const MemoryModel *memory, Error *error);
void trial_release(Trial *trial);

// Replaces what `to` held, and leaves `from` empty.
void trial_move(Trial *to, Trial *from);

// If a limit caused the error, as by stopping the compiler, clears it and makes the trial
// `unknown`.
bool trial_absorb_limit(Trial *trial, Error *error);

// The properties that got a verdict.
PropertySet trial_properties(const Trial *trial);

// Compiles the files with the edits in them, and checks that.
bool trial_run_edited(Trial *trial, const UserFiles *files, const Edits *edits,
                      const CheckOptions *options, const MemoryModel *memory, Error *error);

static inline const Run *trial_outcome(const Trial *trial) { return &trial->result.runs[0]; }

// NULL unless the verdict is `violated`.
static inline const Trace *trial_trace(const Trial *trial) {
    return trial->verdict == VERDICT_VIOLATED ? trial_outcome(trial)->traces[trial->property]
                                              : NULL;
}

// NULL if it met no bound of that kind.
const Bound *trial_bound(const Trial *trial, BoundKind kind);

// Load buffering counts as a failure. No bound that the user accepts makes up for it, since a
// stronger order or a fence would.
bool trial_failed(const Trial *trial);

// It finished with no failure, though perhaps within bounds.
bool trial_passed(const Trial *trial);

// It passed, and is a proof or has only bounds that the user accepts.
bool trial_is_enough(const Trial *trial);

// The budget of a build with one thread more ended its search.
bool trial_is_cut_short(const Trial *trial);

#endif
