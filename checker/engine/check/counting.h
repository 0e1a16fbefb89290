// The stages that follow counters without end. They have a driver of their own, on a symbolic
// machine, and add to the same evidence as the others.
#ifndef PICKLOCK_ENGINE_CHECK_COUNTING_H
#define PICKLOCK_ENGINE_CHECK_COUNTING_H

#include "engine/check/decision.h"

// All are false on an error, and take the decision of the compiled machine, whose driver has
// counters.

// Tries for a proof, among a few states. If the rest of the stages could add nothing to it, this
// sets `is_settled`.
bool counting_begin(Decision *decision);

// The other stages have found no failure that decides. This searches on, and makes each alarm an
// exact run or tries finer names. Whatever stays open is `bounded` as those stages left it, with
// the reason.
bool counting_finish(Decision *decision);

void counting_release(Decision *decision);

#endif
