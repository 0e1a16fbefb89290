// A compound has one history, so the machine keeps a thread's accesses to it in order. Processors
// do that only where the bytes overlap. This finds a later access that can pass an earlier one to
// another *part* of its compound, as far as their orders and the steps between them tell.
#ifndef PICKLOCK_ENGINE_LOAD_BUFFERING_PARTS_H
#define PICKLOCK_ENGINE_LOAD_BUFFERING_PARTS_H

#include "engine/tables/tables.h"
#include "engine/views/layout.h"

// False if there is no such pair on any path of the tables, which are plain.
bool parts_find_reordering(const Tables *tables, const Layout *layout, Operation *earlier,
                           Operation *later);

#endif
