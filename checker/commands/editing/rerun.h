// Whether a failure under C's model is still one with stronger orders.
#ifndef PICKLOCK_COMMANDS_EDITING_RERUN_H
#define PICKLOCK_COMMANDS_EDITING_RERUN_H

#include "engine/result/result.h"
#include "frontend/machine/machine.h"

// The machine may have more fences than when it gave the trace. Where its threads now do something
// else, the answer is no.
bool rerun_still_fails(Machine *machine, const Trace *trace, Property property);

#endif
