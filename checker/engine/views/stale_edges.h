// The edges of a state in the space of views.
#ifndef PICKLOCK_ENGINE_VIEWS_STALE_EDGES_H
#define PICKLOCK_ENGINE_VIEWS_STALE_EDGES_H

#include "engine/views/views.h"

// Replaces the edges that the tables alone give. The duties stay, since a fair run owes only the
// moves that meet the last message. `findings` may be NULL.
void stale_edges_compute(const Space *space, const uint64_t *state, Expansion *expansion,
                         Findings *findings);

// The same for one of several jobs, with its own views. False if it would have had to learn
// something, or to add to the findings.
bool stale_edges_try(const Space *space, Views *views, const uint64_t *state, Expansion *expansion,
                     const Findings *known);

// The ages in a path that a search has found count only the messages that its machine kept. This
// makes them count all, as the simulator does. The start of a cycle moves on until each lap has the
// same ages; false if they never do.
bool stale_edges_translate(const Space *space, Path *path, size_t *cycle_start);

#endif
