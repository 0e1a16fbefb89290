// Fair cycles in which threads lag behind. A run is fair if no thread misses one and the same write
// for ever. So a cycle may meet old messages, provided that its threads still move on through the
// histories.
//
// Each stale edge has *needs*, which some edge of the same cycle must meet:
//   - In a proof, views round down, and so cannot tell whether a thread moves on. It asks only what
//     any fair run must do: go on writing the location, and go on writing each old value that is
//     read.
//   - In the search for a trace it asks what is enough: that the thread's view of the location
//     reaches the last message, or moves forward where there is one writer. With more, a thread
//     could move forward for ever through writes that land behind the one that it misses.
//
// An edge whose needs its component does not meet is taken away, and the components are found
// again, until there is no such edge.
#ifndef PICKLOCK_ENGINE_PROPERTIES_LAG_H
#define PICKLOCK_ENGINE_PROPERTIES_LAG_H

#include "engine/properties/components.h"

// As components_find(), for any scope. Where the scope allows lag, the components keep the stale
// edges that count.
bool lag_find_components(Components *components, const Graph *graph, Scope scope);

// What a cycle under way has come to need, and has met. A zeroed one is empty.
typedef struct Needs {
    Interner raised;
    Interner met;
} Needs;

// The edge is one of this state's.
void needs_note_edge(Needs *needs, const Tables *tables, const uint64_t *state, Edge edge);
bool needs_are_helped_by(const Needs *needs, const Tables *tables, const uint64_t *state,
                         Edge edge);
bool needs_are_met(const Needs *needs);
void needs_release(Needs *needs);

#endif
