// One run of the search, on the jobs of this process and of any other ranks.
#ifndef PICKLOCK_ENGINE_BREADTH_FIRST_LEVELS_H
#define PICKLOCK_ENGINE_BREADTH_FIRST_LEVELS_H

#include "engine/breadth_first/plan.h"
#include "engine/breadth_first/post.h"
#include "engine/space/findings.h"

// On a rank other than the first, only the plan and the post are set.
typedef struct LevelSearch {
    Plan *plan;
    Post *post; // NULL unless the plan has a cluster
    const SearchGoal *goal;
    Findings *findings;
    Spread *spread;        // receives each rank's share, if there is a cluster
    uint64_t widest_level; // past which it gives up, to start again with more jobs
} LevelSearch;

// False if it is to be run again: with more jobs, or with one since the system gives no threads.
bool levels_search(const LevelSearch *request);

#endif
