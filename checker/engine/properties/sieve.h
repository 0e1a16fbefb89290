// Tells from a lock's tables alone where a fair cycle cannot lie, so that less of the graph has to
// be searched. For the filter lock that halves the time of a whole check.
#ifndef PICKLOCK_ENGINE_PROPERTIES_SIEVE_H
#define PICKLOCK_ENGINE_PROPERTIES_SIEVE_H

#include "engine/tables/tables.h"

// Whether, on every fair cycle on which the thread's call does not return, no call starts or
// returns. False also where that is not known.
bool sieve_leaves_only_stalls(const Tables *tables, uint32_t victim);

// For each entry, whether it is sure that no fair cycle on which no call returns passes a state in
// which the entry applies. The caller releases that. NULL if nothing is known.
bool *sieve_mark_ends_of_stalls(const Tables *tables);

// Whether such an entry applies in the state.
bool sieve_rules_out_stall(const Tables *tables, const bool *ends_stall, const uint64_t *state);

#endif
