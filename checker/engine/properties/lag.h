// Fair cycles in which threads lag behind. A run is fair if no thread misses one and the same write
// for ever. So a cycle may meet old messages, provided that its threads still move on through the
// histories.
//
// Nor can a cycle bring a counter nearer to an end for ever, unless it also sets it back.
//
// So each edge of either kind has *needs*, which the space names, and which some edge of the same
// cycle must meet. An edge whose needs its component does not meet is taken away, and the
// components are found again, until there is no such edge.
//
// With symmetry, a need speaks of the threads' places in a state. So the threads of each component
// are given names, and needs are compared by those. A cycle may come back with the names in other
// places, and then what it meets is met under those names too.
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
void needs_note_edge(Needs *needs, const Space *space, const uint64_t *state, Edge edge);
bool needs_are_helped_by(const Needs *needs, const Space *space, const uint64_t *state, Edge edge);
bool needs_are_met(const Needs *needs);
void needs_release(Needs *needs);

#endif
