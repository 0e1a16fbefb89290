// The values of a counter's old writes, under a model that keeps those. A message that stands for
// several keeps the least and the greatest, and a read of it may take any between.
#ifndef PICKLOCK_ENGINE_COUNTERS_OLD_VALUES_H
#define PICKLOCK_ENGINE_COUNTERS_OLD_VALUES_H

#include "engine/counters/gaps.h"

// Appends to `values` what a read of the message can give in the open name. Between them they stand
// for every value that it can; there is none if nobody can read it.
void old_values_list(const Gaps *gaps, uint32_t history, uint32_t message, PlacedList *values);

// Appends the variables of the histories after a step. `moves` is as in views.h.
void old_values_move(const Gaps *gaps, const uint16_t *moves, size_t count, PlacedList *after);

#endif
