// Chooses the gaps that get a fence, and finds which of the file's own fences can go.
#ifndef PICKLOCK_COMMANDS_FENCE_PLACEMENT_H
#define PICKLOCK_COMMANDS_FENCE_PLACEMENT_H

#include "commands/fence/offer.h"

// Fills in all but the edits. The outcome is OUTCOME_CORRECT on entry if the file needs no fence.
bool placement_find(Mending *mending, const Source *source, const Gaps *gaps,
                    const CheckOptions *options, Error *error);

#endif
