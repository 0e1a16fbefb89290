// Asks a graph whether all conflicting accesses of its data cells are ordered, on every path. See
// partial_order/data_cells.h.
//
// Order comes from each thread's own moves, from a thread's creation and its join, and from a move
// that changes some other cell to each later move on that cell. So what a thread or such a cell
// *knows* is a set of accesses. Keeping that in the state would tell apart all the orders in which
// threads took a lock. It is worked out afterwards instead: in each state, an access is known only
// if it is known on every path there. That can miss an order, which costs time, but invents none.
#ifndef PICKLOCK_ENGINE_SEARCH_HAPPENS_BEFORE_H
#define PICKLOCK_ENGINE_SEARCH_HAPPENS_BEFORE_H

#include "engine/search/graph.h"

// Takes the cells for which that is not sure out of the footprints' data cells; true if there were
// any. The graph has edges. At a limit, the answer is of no use.
bool happens_before_finds_doubt(const Graph *graph);

#endif
