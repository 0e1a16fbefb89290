// Tells from a lock's tables alone where a fair cycle cannot lie. That can save a pass over the
// graph for each thread, which for the filter lock is nearly half of a whole check.
#ifndef PICKLOCK_ENGINE_PROPERTIES_SIEVE_H
#define PICKLOCK_ENGINE_PROPERTIES_SIEVE_H

#include "engine/tables/tables.h"

// Whether, on every fair cycle on which the thread's call does not return, no call starts or
// returns. False also where that is not known.
bool sieve_leaves_only_stalls(const Tables *tables, uint32_t victim);

#endif
