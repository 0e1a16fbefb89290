// One job's share of a search: the states whose hashes it owns. Partitions exchange nothing but
// arrays of hashes, so they need no lock or atomic, and may be on different machines.
#ifndef PICKLOCK_ENGINE_BREADTH_FIRST_PARTITION_H
#define PICKLOCK_ENGINE_BREADTH_FIRST_PARTITION_H

#include "base/team.h"
#include "engine/breadth_first/plan.h"

// The least state, in this level, in which a notable delta was met.
typedef struct Sighting {
    uint32_t delta;
    uint32_t lane;
    uint64_t state;
} Sighting;

typedef struct Partition {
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
} Partition;

// The functions that can fail have then stopped the run.
bool partition_start(Partition *partition, const Plan *plan);
void partition_release(Partition *partition);

// Expands some more of its frontier, and fills each box with the successors that belong there.
bool partition_expand(Partition *partition, Words *boxes);

// Adds the hashes to the boxes in which they belong.
bool partition_address(Partition *partition, const uint64_t *hashes, size_t count, Words *boxes);

// Adds those of the hashes that are new to its next frontier. `hashes` has room for the kernel's
// lookahead.
bool partition_receive(Partition *partition, const Words *hashes);

void partition_begin_next_level(Partition *partition);

#endif
