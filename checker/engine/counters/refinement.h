// Learns from what the code does with a counter how finely its family must be named: which values
// are compared with each other, with which constants, and by what they are divided.
#ifndef PICKLOCK_ENGINE_COUNTERS_REFINEMENT_H
#define PICKLOCK_ENGINE_COUNTERS_REFINEMENT_H

#include "engine/counters/gaps.h"

// For the region of a Gaps.
extern const RegionObserver refinement_observer;

#endif
