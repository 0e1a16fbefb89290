// One search for several models. A program whose data is free of races under `sc`, and that leaves
// nothing else to the memory model (see Weakness), has just the runs of `sc` under the weaker ones.
//
// Why this is sound. Take a run of the weaker model that `sc` lacks, up to the first step at which
// it departs. All before is a run of `sc`, so that step's operation was met, and has no weakness
// that the model could use. Each model's `keeps_sequential` cites the theorem by which there is
// then a race under `sc`, or a failure such as a use after free. With the same runs, safety, races,
// deadlock and fair cycles are all the same.
#ifndef PICKLOCK_ENGINE_CHECK_SAME_RUNS_H
#define PICKLOCK_ENGINE_CHECK_SAME_RUNS_H

#include "engine/check/decision.h"

// What must hold under `sc`.
enum { PREMISES_OF_SAME_RUNS = 1 << PROPERTY_ASSERTIONS | 1 << PROPERTY_DATA_RACES };

// Whether the model could still turn out to have only those runs.
bool same_runs_may_be(const Machine *machine, const MemoryModel *memory,
                      const CheckOptions *options);

// Whether `sequential`, which is a finished run under `sc`, shows that, and settles these
// properties.
bool same_runs_answer(const Run *sequential, const MemoryModel *memory, PropertySet wanted);

// Adds what that run has proved to the evidence, and looks for traces of what it found violated.
// Only if it finds them all is the run answered; else the usual stages must follow.
bool same_runs_take_over(Decision *decision, const Run *sequential);

#endif
