// The policy of a check: which search to try next, and with which bounds.
#ifndef PICKLOCK_ENGINE_CHECK_LADDER_H
#define PICKLOCK_ENGINE_CHECK_LADDER_H

#include "engine/check/driver.h"
#include "engine/search/graph.h"

// A goal that stops at no violation, with the usual budget for searches that cannot give `holds`.
SearchGoal ladder_goal(const Driver *driver);

typedef void Attempt(void *context, const Tables *tables, const SearchGoal *goal,
                     Findings *findings);

// Repeats the attempt until it reaches the goal or meets nothing unknown. The findings are zeroed
// or hold earlier ones, and are the caller's to release.
bool ladder_run(Driver *driver, TableKind kind, const SearchGoal *goal, Attempt *attempt,
                void *context, Findings *findings);

// The breadth-first search of safety tables. Only this one changes the bounds, so it should come
// before the others.
bool ladder_search_safety(Driver *driver, const SearchGoal *goal, Findings *findings);

// The graph is zeroed or holds an earlier one, and is the caller's to release.
bool ladder_graph(Driver *driver, TableKind kind, const SearchGoal *goal, Graph *graph,
                  Findings *findings);

// The same for the driver's own graph, which is not made again where it can be made larger.
bool ladder_keep_graph(Driver *driver, TableKind kind, const SearchGoal *goal, Findings *findings);

// For finding a trace. The first doubles the store buffers, unless the user fixed them or the
// tables are already large. The second doubles the bounds that were lowered when a counter was seen
// to grow. Each is false if it changed nothing.
bool ladder_try_larger_buffers(Driver *driver, const Tables *tables);
bool ladder_try_wider_counters(Driver *driver);

#endif
