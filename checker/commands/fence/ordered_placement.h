// Chooses the gaps that get a fence, and the order of each, under a model that heeds orders.
#ifndef PICKLOCK_COMMANDS_FENCE_ORDERED_PLACEMENT_H
#define PICKLOCK_COMMANDS_FENCE_ORDERED_PLACEMENT_H

#include "commands/fence/offer.h"

// Fills in all but the edits, for a file that fails as it stands.
bool ordered_placement_find(Mending *mending, const Source *source, const Gaps *gaps,
                            const CheckOptions *options, Error *error);

#endif
