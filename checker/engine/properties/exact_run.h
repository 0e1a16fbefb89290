// Turns an alarm among names into a run of the code, however long that is.
#ifndef PICKLOCK_ENGINE_PROPERTIES_EXACT_RUN_H
#define PICKLOCK_ENGINE_PROPERTIES_EXACT_RUN_H

#include "engine/properties/counterexample.h"
#include "engine/search/graph.h"

// The graph is of a space for traces that follows counters, and may be only the first levels. The
// counterexample's property and victim are given. `*wrapped` gets the first family that overflows
// on the way, or NO_FAMILY. False if no run is found; one that is has yet to be confirmed.
bool exact_run_find(const Graph *graph, Counterexample *counterexample, uint32_t *wrapped);

#endif
