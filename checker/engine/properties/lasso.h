// Counterexamples to the progress properties: a shortest stem, then a short fair cycle or, for
// FCFS, the shortest way for the rival to enter.
#ifndef PICKLOCK_ENGINE_PROPERTIES_LASSO_H
#define PICKLOCK_ENGINE_PROPERTIES_LASSO_H

#include "engine/properties/counterexample.h"
#include "engine/properties/progress.h"

// The graph is of a space for traces, and may be only the first levels. The counterexample's
// property and victim are given. False if this much of the graph shows no violation, or a limit was
// reached.
bool lasso_find(const Graph *graph, Counterexample *counterexample);

// Appends the moves to one of the states that it is told of, and gives that state, or NOT_IN_SET.
typedef uint32_t StemFinder(void *context, const bool *is_target);

// The same, where the caller finds the stem.
bool lasso_find_after(const Graph *graph, Counterexample *counterexample, StemFinder *find_own_stem,
                      void *context);

#endif
