// The data races in a graph, and the shortest run to one.
#ifndef PICKLOCK_ENGINE_PROPERTIES_RACES_H
#define PICKLOCK_ENGINE_PROPERTIES_RACES_H

#include "engine/properties/counterexample.h"
#include "engine/search/graph.h"
#include "engine/search/shortest.h"

// Adds a warning for each of the first few variables that race in a graph for races, unless it
// is there already. True if there is a race.
bool races_warn(const Graph *graph, Result *result);
bool races_gave_warning(const char *warning);

// Whether there is a race, with no warning.
bool races_exist(const Graph *graph);

// The shortest run to a race, in a space for traces. The target says only where and how far to
// look.
bool races_find_path(const Space *space, Target target, Findings *findings,
                     Counterexample *counterexample);

#endif
