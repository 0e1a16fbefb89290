// Tells from a lock's tables alone where a fair cycle cannot lie, so that less of the graph has to
// be searched.
#ifndef PICKLOCK_ENGINE_PROPERTIES_CYCLE_HOSTS_H
#define PICKLOCK_ENGINE_PROPERTIES_CYCLE_HOSTS_H

#include "engine/tables/tables.h"

// Whether, on every fair cycle on which the thread's call does not return, no call starts or
// returns. False also where that is not known.
bool cycle_hosts_only_stall(const Tables *tables, uint32_t victim);

// Sets MOVE_ENDS_STALL on those entries of a lock's precomputed tables for which that is sure.
void cycle_hosts_mark_ends(Tables *tables);

#endif
