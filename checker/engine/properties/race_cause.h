// Why two threads race: behind a lock that let both through, on a flag, or with nothing in the way.
#ifndef PICKLOCK_ENGINE_PROPERTIES_RACE_CAUSE_H
#define PICKLOCK_ENGINE_PROPERTIES_RACE_CAUSE_H

#include "base/text.h"
#include "engine/simulator/world.h"

// Appends a clause, for two threads of the world that are about to make racing accesses. True if it
// blames a lock.
bool race_cause_append(Text *text, const World *world, uint32_t first, uint32_t second);

#endif
