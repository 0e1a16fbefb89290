// Chooses the gaps that get a fence, and the order of each, under a model that heeds orders.
#ifndef PICKLOCK_COMMANDS_FENCE_ORDERED_PLACEMENT_H
#define PICKLOCK_COMMANDS_FENCE_ORDERED_PLACEMENT_H

#include "commands/fence/offer.h"

// Fills in the fences and the outcome, for the first build and those that are served. `values`
// bounds the search.
bool ordered_placement_find(Mending *mending, const Gaps *gaps, uint32_t values, Error *error);

#endif
