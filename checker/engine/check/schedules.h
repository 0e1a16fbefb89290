// Looks for failures by running the compiled code under cheap schedules. It makes no tables and
// keeps no states, so it starts at once and proves nothing.
#ifndef PICKLOCK_ENGINE_CHECK_SCHEDULES_H
#define PICKLOCK_ENGINE_CHECK_SCHEDULES_H

#include "base/random.h"
#include "engine/check/check_options.h"
#include "engine/check/lost_updates.h"
#include "engine/properties/counterexample.h"

typedef struct Schedules {
    Machine *machine;
    const MemoryModel *memory;
    const CheckOptions *options;
    Error *error;
    // A failure at the end of a long run, which took long to find. One that a model with no delayed
    // writes has left here is tried first under the others. It has no folds if there is none.
    Counterexample *long_failure;
    KnownFolds *known_folds;
    Random random;

    PropertySet wanted;            // still to be looked for
    Trace *traces[PROPERTY_COUNT]; // that were found and replayed; the caller may take them
    uint64_t steps;
    uint64_t long_steps;      // those of them that long runs took, which earn no questions
    uint64_t questions;       // whether threads that seemed stuck were so
    bool has_run_out_of_fuel; // so long local loops are cut sooner from then on
    bool has_long_loops;      // a run of the longest length did not end
    bool has_exited_badly;    // with a status other than 0, which is a failure if some run has 0
    bool has_seen_race;
    bool has_sampled;      // rand()
    bool has_many_samples; // in a run that ended
    bool has_run_steadily; // since the machine was last extended
    Activity activity;     // that any run has shown
    LostUpdates updates;
} Schedules;

// These stop at a failure of exclusion or of an assertion, and go on after any other. They may
// extend the machine, and are false on an error. The caller has set the fields above `traces`.

// Random schedules, for about so many more steps.
bool schedules_run_at_random(Schedules *schedules, uint64_t steps);

// If those did not reach the end of a program, a few runs that do.
bool schedules_run_long(Schedules *schedules);

static inline bool schedules_are_over(const Schedules *schedules) { return schedules->wanted == 0; }

void schedules_release(Schedules *schedules);

#endif
