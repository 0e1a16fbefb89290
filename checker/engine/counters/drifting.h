// Tells which steps bring a counter nearer to an anchor, and so cannot be made for ever.
//
// A *rank* is the least value of one family that one thread or location holds, taken as rising; or
// the greatest, taken as falling. It is a number of the real state, and has an end. So a run that
// advances it again and again must also set it back again and again. That says nothing of a counter
// that only an assumption stops, so one that goes towards a wall is not advanced.
#ifndef PICKLOCK_ENGINE_COUNTERS_DRIFTING_H
#define PICKLOCK_ENGINE_COUNTERS_DRIFTING_H

#include "engine/counters/gaps.h"
#include "engine/space/expansion.h"

// A zeroed one is empty. Those past the first few are not kept, and so are never advanced.
typedef struct Ranks {
    Interner holders;  // a key and a family, with a bit in a Drift for each direction
    uint64_t advanced; // by any step so far
} Ranks;

// Of a step from the open name, which changes the variables whose keys have `key` under `mask`.
Drift drifting_of_step(Ranks *ranks, const Gaps *gaps, const PlacedList *after, uint32_t key,
                       uint32_t mask);

// Two locations of which one only rises and the other only falls meet again after a lap, though
// neither holds an old value of the other. A family that has such a pair is not taken not to lap.
void drifting_note_partings(const Ranks *ranks, Families *families);

// Leaves out what the families that have been kept from lapping advance.
Drift drifting_without_assumptions(const Ranks *ranks, const Families *families, Drift drift);

#endif
