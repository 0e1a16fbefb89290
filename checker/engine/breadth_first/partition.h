// One job's share of a search: the states whose hashes it owns. Partitions exchange nothing but
// arrays of hashes, so they need no lock or atomic, and may be on different machines.
#ifndef PICKLOCK_ENGINE_BREADTH_FIRST_PARTITION_H
#define PICKLOCK_ENGINE_BREADTH_FIRST_PARTITION_H

#include "base/team.h"
#include "engine/breadth_first/bins.h"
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
    Bins bins;
    uint32_t next_bin; // to be emptied
    Words frontier;    // the hashes of the states to expand
    size_t expanded;
    Words next_frontier;
    bool is_widening; // the frontier is clearly larger than the one before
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

// Adds those of the hashes that are new to its next frontier, at once or when their bins are
// emptied. `hashes` has room for the kernel's lookahead.
bool partition_receive(Partition *partition, const Words *hashes);

// So many, in turn. A level ends with all of them.
bool partition_empty_bins(Partition *partition, uint32_t count);

// Grows its set if the fullest partition is about to, since jobs that grow one after another wait
// for each other.
bool partition_keep_pace(Partition *partition, uint64_t fullest);

void partition_begin_next_level(Partition *partition);

#endif
