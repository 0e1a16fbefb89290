// What the jumps and calls of one function show about it.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_CONTROL_FLOW_H
#define PICKLOCK_FRONTEND_INSTRUMENT_CONTROL_FLOW_H

#include "frontend/instrument/statement.h"

// Whether it does one thing, on one line, and has no loop.
bool control_flow_is_wrapper(const Function *function);

// Whether all that can follow the statement is work on the function's own variables, without end.
bool control_flow_is_closed(const Function *function, size_t start);

// Whether the backward jump closes a loop that works only on the function's own variables, and
// changes none that its one test reads. A thread that goes round it twice goes round for ever.
bool control_flow_is_steady(const Function *function, size_t jump);

#endif
