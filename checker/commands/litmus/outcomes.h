// Finds every outcome that a memory model allows, with the driver that checks C.
#ifndef PICKLOCK_COMMANDS_LITMUS_OUTCOMES_H
#define PICKLOCK_COMMANDS_LITMUS_OUTCOMES_H

#include "commands/litmus/tally.h"
#include "engine/check/check_options.h"

// Fails, as unfinished, unless the search was complete. The tally is empty and gets sorted rows.
// If `witness` is not NULL it gets a shortest run to a final state that satisfies an `exists` or
// `~exists`, or refutes a `forall`, with that outcome as its cause; NULL if there is none.
bool outcomes_find(const MemoryModel *memory, const CheckOptions *options, Tally *tally,
                   Trace **witness, Error *error);

#endif
