// The fast search for safety. It visits every state breadth-first, on several cores, and keeps only
// what it needs to know a state again: no numbers, parents or edges.
#ifndef PICKLOCK_ENGINE_BREADTH_FIRST_SEARCH_H
#define PICKLOCK_ENGINE_BREADTH_FIRST_SEARCH_H

#include "engine/breadth_first/kernel.h"
#include "engine/expansion/findings.h"

typedef struct BreadthFirstOptions {
    const Kernel *kernel;
    uint32_t jobs;
    uint64_t states_for_one_job; // in one level; with no more than this, others cannot help
} BreadthFirstOptions;

// The findings are zeroed. False, with nothing done, unless lanes_compile() takes the tables.
bool breadth_first_search(const Tables *tables, const SearchGoal *goal,
                          const BreadthFirstOptions *options, Findings *findings);

#endif
