// The shortest counterexamples to mutual exclusion and to assertions.
#ifndef PICKLOCK_ENGINE_PROPERTIES_SAFETY_H
#define PICKLOCK_ENGINE_PROPERTIES_SAFETY_H

#include "engine/search/shortest.h"

// In a space for traces. The target says only where and how far to look; the rest is as for
// shortest_find().
bool safety_find_path(const Space *space, Property property, Target target, Findings *findings,
                      Path *path);

#endif
