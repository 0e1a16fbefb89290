// The breadth-first search for states of any width, in tables of any kind, on several cores.
#ifndef PICKLOCK_ENGINE_SEARCH_GRAPH_SEARCH_H
#define PICKLOCK_ENGINE_SEARCH_GRAPH_SEARCH_H

#include "engine/search/graph.h"

// The findings are zeroed. If a limit is reached, the graph is what was built by then. Neither the
// graph nor the findings depend on the number of jobs.
void graph_build(Graph *graph, const Tables *tables, const SearchGoal *goal, Findings *findings);

// The same for a graph that is zeroed, or was made of tables that still exist. If it is part of the
// one that is wanted, the search goes on from there; if it is more than is wanted, it stays so.
void graph_extend(Graph *graph, const Tables *tables, const SearchGoal *goal, Findings *findings);

#endif
