// The plainest schedule, for runs that are too long to list. One thread runs until it blocks, ends,
// comes round an endless loop, or has long written nothing new, which is how one that spins yields.
#ifndef PICKLOCK_ENGINE_SIMULATOR_ROUND_ROBIN_H
#define PICKLOCK_ENGINE_SIMULATOR_ROUND_ROBIN_H

#include "engine/simulator/turn.h"

enum { REMEMBERED_WRITES = 8 };

// Start one as (RoundRobin){.thread = first}, in a world with no delayed write.
typedef struct RoundRobin {
    uint32_t thread;
    // Threads that queue for a spin lock can hand it round for ever, and each hand-over costs a
    // long spin. With this, such a convoy is broken up, and a thread that may be at work stays
    // longer.
    bool is_in_a_hurry;
    uint32_t spins;       // turns that have ended in one
    uint32_t short_turns; // since one was long
    uint32_t steps;       // of this turn
    uint32_t most_steps;  // or zero
    uint32_t changes_without_news;
    uint32_t steps_without_news;
    uint32_t write_count;
    DelayedWrite writes[REMEMBERED_WRITES];
} RoundRobin;

// Makes the next step. False if no thread can.
bool round_robin_take(RoundRobin *schedule, World *world, Turn *turn);

#endif
