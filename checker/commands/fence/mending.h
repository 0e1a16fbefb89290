// Finds the fewest fences that mend a file.
#ifndef PICKLOCK_COMMANDS_FENCE_MENDING_H
#define PICKLOCK_COMMANDS_FENCE_MENDING_H

#include "commands/fence/offer.h"

// The options name one model. With no properties named, docs/fences.md says which are restored.
// Reaching a limit is a success. Release the result even on failure.
bool mending_find(Mending *mending, const UserFiles *files, const CheckOptions *options,
                  Error *error);
void mending_release(Mending *mending);

#endif
