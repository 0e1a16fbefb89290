// Finds which of the file's own fences can go on x86, in every build.
#ifndef PICKLOCK_COMMANDS_FENCE_SPARES_H
#define PICKLOCK_COMMANDS_FENCE_SPARES_H

#include "commands/fence/offer.h"

// The fences to add have been found, and stay in place. Every build that counts becomes served.
bool spares_find(Mending *mending, const Gaps *gaps, Error *error);

#endif
