// The searches of a check. Each adds a record of what it covered to the evidence, and then a trace
// of each violation that it saw. All are false on an error.
#ifndef PICKLOCK_ENGINE_CHECK_SEARCHES_H
#define PICKLOCK_ENGINE_CHECK_SEARCHES_H

#include "engine/check/decision.h"

// For exclusion and assertions. With `may_pause`, one that has to stop past so many states records
// nothing, and sets `is_paused`.
bool search_for_safety(Decision *decision, uint64_t most_states, bool may_pause);

// One of those two has failed, and this looks for a failure of the other.
bool search_for_other_failure(Decision *decision);

// A look near the start finds violations, and is no ground for any other verdict.
typedef enum Reach { REACH_A_LOOK, REACH_THE_END } Reach;

bool search_for_progress(Decision *decision, Reach reach);
bool search_for_races(Decision *decision, Reach reach);

// Only for the most entries that short runs have past a waiting thread.
bool search_for_bypass(Decision *decision);

#endif
