// The space that the tables give by themselves, under a model in which each move depends only on
// its own thread and one cell. It is exact.
#ifndef PICKLOCK_ENGINE_SPACE_TABLE_SPACE_H
#define PICKLOCK_ENGINE_SPACE_TABLE_SPACE_H

#include "engine/space/space.h"

extern const SpaceRules table_space_rules;

// The edges that the tables give one thread alone. `findings` may be NULL.
void table_space_expand_thread(const Tables *tables, const uint64_t *state, uint32_t thread,
                               Expansion *expansion, Findings *findings);

#endif
