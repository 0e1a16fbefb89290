// Where an edge is only something that some of a state's valuations can do, a path to a return is
// no way out of a deadlock. This asks for one that every valuation has.
#ifndef PICKLOCK_ENGINE_PROPERTIES_SURE_PROGRESS_H
#define PICKLOCK_ENGINE_PROPERTIES_SURE_PROGRESS_H

#include "engine/result/result.h"
#include "engine/search/graph.h"

// Those of deadlock-freedom and stuck-at-exit that some run may violate, though the graph's own
// components do not show it. Its space has drifts. At a limit it gives both.
PropertySet sure_progress_doubts(const Graph *graph);

#endif
