// What a search is of, and who owns which of its states.
#ifndef PICKLOCK_ENGINE_BREADTH_FIRST_PLAN_H
#define PICKLOCK_ENGINE_BREADTH_FIRST_PLAN_H

#include "base/cluster.h"
#include "engine/breadth_first/kernel.h"
#include "engine/breadth_first/lanes.h"

// What all partitions agree on. It does not change during a level.
typedef struct Plan {
    Lanes lanes;
    const Kernel *kernel;
    Mixer mixer;
    const Cluster *cluster; // NULL if this process owns every state
    uint32_t jobs;          // of this process

    uint64_t least_binned_bytes; // of a visited set whose look-ups are first sorted into bins

    // The low bits of a hash pick its rank, and its job there. This process has a *box* for each of
    // its own jobs, and then one for each other rank.
    uint32_t owner_bits;
    uint32_t box_count;
    uint32_t *boxes; // by those bits
    Share *shares;   // of each box
} Plan;

// Sets the mixer and the boxes, from the lanes, the cluster and the jobs.
void plan_share_out(Plan *plan);
void plan_release(Plan *plan);

static inline uint32_t plan_box_of_rank(const Plan *plan, uint32_t rank) {
    return plan->jobs + rank - (rank > plan->cluster->rank);
}

static inline uint32_t plan_box_of(const Plan *plan, uint64_t hash) {
    return plan->boxes[hash & ((UINT64_C(1) << plan->owner_bits) - 1)];
}

#endif
