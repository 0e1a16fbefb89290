// Tells a trace what each of its steps saw, and which link would have ordered it.
#ifndef PICKLOCK_ENGINE_MEMORY_C11_EXPLANATION_H
#define PICKLOCK_ENGINE_MEMORY_C11_EXPLANATION_H

#include "engine/memory/model.h"

// The last event's race, or an earlier critical section that does not happen before a thread's
// present one. `threads` has a bit for each that is inside, and `readers` for each that only reads.
bool explanation_find_unordered(const Memory *memory, uint64_t threads, uint64_t readers,
                                uint32_t pair[2]);

void explanation_link_steps(const History *history, const Memory *memory, Property property);
bool explanation_blame(Text *text, const Trace *trace);

#endif
