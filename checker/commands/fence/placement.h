// Chooses the gaps that get a fence, and under a model that heeds orders the order of each.
#ifndef PICKLOCK_COMMANDS_FENCE_PLACEMENT_H
#define PICKLOCK_COMMANDS_FENCE_PLACEMENT_H

#include "commands/fence/offer.h"

// Fills in the fences and the outcome, for the first build and those that are served. `values`
// bounds the search.
bool placement_find(Mending *mending, const Gaps *gaps, uint32_t values, Error *error);

#endif
