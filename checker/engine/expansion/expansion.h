// The successors of one packed state.
#ifndef PICKLOCK_ENGINE_EXPANSION_EXPANSION_H
#define PICKLOCK_ENGINE_EXPANSION_EXPANSION_H

#include "engine/expansion/edges.h"

void expansion_start(Expansion *expansion, const Tables *tables);
void expansion_release(Expansion *expansion);

// `findings` may be NULL.
void expansion_compute(Expansion *expansion, const Tables *tables, const uint64_t *state,
                       Findings *findings);

// The same for the moves of one thread alone, in tables that have no views.
void expansion_compute_thread(Expansion *expansion, const Tables *tables, const uint64_t *state,
                              uint32_t thread, Findings *findings);

// For several jobs at once, since it changes nothing else. False if it would have had to: an entry
// is pending, or is one that the findings lack.
bool expansion_try(Expansion *expansion, const Tables *tables, const uint64_t *state,
                   const Findings *findings);

// Drops the edges of all other threads. Their duties stay.
void expansion_keep_threads(Expansion *expansion, const Tables *tables, uint64_t threads);

#endif
