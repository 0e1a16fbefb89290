// A reduced search lets threads run that have nothing to do with the failure. This takes their
// moves out of its trace again.
#ifndef PICKLOCK_ENGINE_PROPERTIES_SLICE_H
#define PICKLOCK_ENGINE_PROPERTIES_SLICE_H

#include "engine/properties/counterexample.h"
#include "engine/space/space.h"

// The counterexample is a failed assertion or a race, and a run of this space for traces. What is
// kept of it is translated, as by space_translate().
bool slice_translate_causes(const Space *space, Counterexample *counterexample);

#endif
