// Finds the trace of a violation that a search has shown to exist. It is always sought afresh in
// the space for traces, so unless partial orders are allowed it is the same whatever the reductions
// and the number of jobs.
#ifndef PICKLOCK_ENGINE_CHECK_WITNESS_H
#define PICKLOCK_ENGINE_CHECK_WITNESS_H

#include "engine/check/driver.h"
#include "engine/properties/counterexample.h"

typedef struct WitnessOptions {
    uint64_t most_states; // zero for no limit; it is then an internal error if there is no trace
    bool may_reorder;     // by partial orders, so the trace need not be the shortest
    bool is_of_an_alarm;  // of a space that is not exact, so it may take a more precise one to show
} WitnessOptions;

// The counterexample's property is given, and for starvation and FCFS its victim. `*is_found` is
// false only if it gave up or a limit was reached; the result is false on an error.
bool witness_find(Driver *driver, Counterexample *counterexample, WitnessOptions options,
                  bool *is_found);

#endif
