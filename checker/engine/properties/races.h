// Data races. Two threads race if in some state both are about to make conflicting accesses, and
// one of those is plain. Accesses that a lock keeps apart are never both next.
#ifndef PICKLOCK_ENGINE_PROPERTIES_RACES_H
#define PICKLOCK_ENGINE_PROPERTIES_RACES_H

#include "engine/properties/counterexample.h"
#include "engine/search/graph.h"
#include "engine/search/shortest.h"

// Adds a warning for each of the first few variables that race in a graph of race tables, unless it
// is there already. True if there is a race.
bool races_warn(const Graph *graph, Result *result);
bool races_gave_warning(const char *warning);

// Whether there is a race, for tables that have no views.
bool races_exist(const Graph *graph);

// The shortest run to a race, on plain tables. The target says only where and how far to look.
bool races_find_path(const Tables *tables, Target target, Findings *findings,
                     Counterexample *counterexample);

#endif
