// Draws how values travel in a trace: from writes into memory's lane, and from there to reads.
#ifndef PICKLOCK_REPORT_DOT_DOT_FLOW_H
#define PICKLOCK_REPORT_DOT_DOT_FLOW_H

#include "report/dot/dot_grid.h"

// The nodes in memory's lane, and all arrows.
void dot_flow_append(const Grid *grid);

// A line for a label that explains the kinds of arrow in this trace; nothing if it has none.
void dot_flow_append_legend(Text *text, const TraceView *view);

#endif
