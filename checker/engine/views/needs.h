// What a fair cycle must do if it has a stale edge.
//   - In a proof, views round down, and so cannot tell whether a thread moves on. It asks only what
//     any fair run must do: go on writing the location, and go on writing each old value that is
//     read.
//   - In the search for a trace it asks what is enough: that the thread's view of the location
//     reaches the last message, or moves forward where there is one writer. With more, a thread
//     could move forward for ever through writes that land behind the one that it misses.
#ifndef PICKLOCK_ENGINE_VIEWS_NEEDS_H
#define PICKLOCK_ENGINE_VIEWS_NEEDS_H

#include "engine/views/views.h"

// Appends the needs that an edge of the state raises, and those that it meets.
void needs_list(const Space *space, const uint64_t *state, Edge edge, NeedList *raised,
                NeedList *met);

// For a proof with symmetry. `naming` has, for each new place, the old one.
Need needs_rename(const Space *space, Need need, Naming naming);

#endif
