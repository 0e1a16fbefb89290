// Suggests where a span begins, by making one run of the tables. Nothing rests on its choice.
#ifndef PICKLOCK_ENGINE_SYMMETRY_SPAN_START_H
#define PICKLOCK_ENGINE_SYMMETRY_SPAN_START_H

#include "engine/tables/tables.h"

// Gives the packed state after the parent has last set up a member, as by creating or detaching it.
// False if it does not create them all.
bool span_start_find(const Tables *tables, uint32_t parent, uint64_t members, uint64_t *start);

#endif
