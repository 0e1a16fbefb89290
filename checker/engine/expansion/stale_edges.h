// The edges of a state in tables that have views.
#ifndef PICKLOCK_ENGINE_EXPANSION_STALE_EDGES_H
#define PICKLOCK_ENGINE_EXPANSION_STALE_EDGES_H

#include "engine/expansion/edges.h"

// Replaces the edges that the tables alone give. The duties stay, since a fair run owes only the
// moves that meet the last message. `findings` may be NULL.
void stale_edges_compute(Expansion *expansion, const Tables *tables, const uint64_t *state,
                         Findings *findings);

// The ages in a path that a search has found count only the messages that its machine kept. This
// makes them count all, as the simulator does.
void stale_edges_translate(const Tables *tables, Path *path);

// The same for a path that ends in a cycle, whose start may move on until each lap has the same
// ages. False if they never do.
bool stale_edges_translate_lasso(const Tables *tables, Path *path, size_t *cycle_start);

#endif
