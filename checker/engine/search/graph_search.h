// The breadth-first search for states of any width, in any space, on several cores.
#ifndef PICKLOCK_ENGINE_SEARCH_GRAPH_SEARCH_H
#define PICKLOCK_ENGINE_SEARCH_GRAPH_SEARCH_H

#include "engine/search/graph.h"

// The graph is zeroed, or of a space that still exists. If it is part of the one that is wanted,
// the search goes on from there; if it is more than is wanted, it stays so. If a limit is reached,
// it is what was built by then. The findings are zeroed. Neither they nor the graph depend on the
// number of jobs.
void graph_extend(Graph *graph, const Space *space, const SearchGoal *goal, Findings *findings);

bool graph_uses_stubborn_sets(const Space *space, const SearchGoal *goal);

#endif
