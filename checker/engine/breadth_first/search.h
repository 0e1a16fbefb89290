// The fast search for safety. It visits every state breadth-first, on several cores, and keeps only
// what it needs to know a state again: no numbers, parents or edges.
#ifndef PICKLOCK_ENGINE_BREADTH_FIRST_SEARCH_H
#define PICKLOCK_ENGINE_BREADTH_FIRST_SEARCH_H

#include "base/cluster.h"
#include "engine/breadth_first/kernel.h"
#include "engine/space/space.h"

typedef struct BreadthFirstOptions {
    const Kernel *kernel;
    uint32_t jobs;
    uint64_t states_for_one_job; // in one level; with no more than this, others cannot help
    uint64_t least_binned_bytes; // as a Plan has it
    uint32_t given_jobs;         // by the user, for each rank; or zero
    const Cluster *cluster;      // or NULL
    Spread *spread;              // receives each rank's share, if they take part
} BreadthFirstOptions;

// So many, or one for each core if that is zero.
uint32_t breadth_first_jobs(uint32_t given);

// The space's tables tell all, and the findings are zeroed. False, with nothing done, unless
// lanes_compile() takes the tables.
bool breadth_first_search(const Space *space, const SearchGoal *goal,
                          const BreadthFirstOptions *options, Findings *findings);

// On a rank other than the first: takes part in each search, until the first dismisses them all.
void breadth_first_serve(const Cluster *cluster);
void breadth_first_dismiss(const Cluster *cluster);

#endif
