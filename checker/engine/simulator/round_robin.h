// The plainest schedule, for runs that are too long to list. One thread runs until it blocks, ends,
// comes round an endless loop, or has long written nothing new, which is how one that spins yields.
#ifndef PICKLOCK_ENGINE_SIMULATOR_ROUND_ROBIN_H
#define PICKLOCK_ENGINE_SIMULATOR_ROUND_ROBIN_H

#include "engine/simulator/turn.h"

enum { REMEMBERED_WRITES = 8 };

// Start one as (RoundRobin){.thread = first}, in a world with no delayed write.
typedef struct RoundRobin {
    uint32_t thread;
    uint32_t steps_without_news;
    uint32_t write_count;
    DelayedWrite writes[REMEMBERED_WRITES];
} RoundRobin;

// Makes the next step. False if no thread can.
bool round_robin_take(RoundRobin *schedule, World *world, Turn *turn);

#endif
