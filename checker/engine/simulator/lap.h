// A few moves that are made again and again.
#ifndef PICKLOCK_ENGINE_SIMULATOR_LAP_H
#define PICKLOCK_ENGINE_SIMULATOR_LAP_H

#include "engine/simulator/world.h"

// A move, and what it did the first time.
typedef struct Act {
    Move move;
    Operation operation; // zero for a flush
    bool stores;
} Act;

typedef struct Lap {
    const Act *acts;
    size_t count;
    // Each lap must touch the same bytes in the same way, so that it orders the same events.
    bool keeps_accesses;
} Lap;

Act act_of(const World *world, Move move, const Effect *effect);

bool act_meets_old_write(const Act *act, const MemoryModel *model);

// Makes one move of the lap. False unless it is enabled, and is the same kind of step as it was.
bool lap_take(Lap lap, size_t index, World *world);

// Makes them all.
bool lap_make(Lap lap, World *world);

#endif
