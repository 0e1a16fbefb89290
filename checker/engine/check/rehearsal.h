// Learns a program whose counters are followed, by random walks among its names. A search would
// find the same, but would start again after each thing that it found.
#ifndef PICKLOCK_ENGINE_CHECK_REHEARSAL_H
#define PICKLOCK_ENGINE_CHECK_REHEARSAL_H

#include "base/random.h"
#include "engine/space/space.h"

// It ends as soon as the findings, which are zeroed, have something to learn from.
// False if a walk that keeps away from the wraps has met a failure, or got stuck.
bool rehearsal_walk(const Space *space, Random *random, Findings *findings);

#endif
