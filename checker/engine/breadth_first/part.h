// One job's share of a search: the states whose hashes it owns. Parts exchange nothing but arrays
// of hashes, so they need no lock or atomic, and may be on different machines.
#ifndef PICKLOCK_ENGINE_BREADTH_FIRST_PART_H
#define PICKLOCK_ENGINE_BREADTH_FIRST_PART_H

#include "base/team.h"
#include "engine/breadth_first/plan.h"

// The least state, in this level, in which a notable delta was met.
typedef struct Sighting {
    uint32_t delta;
    uint32_t lane;
    uint64_t state;
} Sighting;

typedef struct Part {
    const Plan *plan;
    Visited visited;
    Words frontier; // the hashes of the states to expand
    size_t expanded;
    Words next_frontier;
    Words successors;
    uint64_t **ends; // of each box, while it is filled

    bool breaks_exclusion;
    Interner sighted_deltas;
    ARRAY(Sighting) sightings;
} Part;

// The functions that can fail have then stopped the run.
bool part_start(Part *part, const Plan *plan);
void part_release(Part *part);

// Expands some more of its frontier, and fills each box with the successors that belong there.
bool part_expand(Part *part, Words *boxes);

// Adds the hashes to the boxes in which they belong.
bool part_address(Part *part, const uint64_t *hashes, size_t count, Words *boxes);

// Adds those of the hashes that are new to its next frontier. `hashes` has room for the kernel's
// lookahead.
bool part_receive(Part *part, const Words *hashes);

void part_begin_next_level(Part *part);

#endif
