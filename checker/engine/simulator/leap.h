// Makes a lap billions of times over, or shows that it can be made for ever. Nothing but the shadow
// justifies that, so a leap checks whatever search proposed it.
#ifndef PICKLOCK_ENGINE_SIMULATOR_LEAP_H
#define PICKLOCK_ENGINE_SIMULATOR_LEAP_H

#include "engine/simulator/lap.h"

typedef enum Landing {
    LANDING_MADE,
    LANDING_DEPARTS,     // one of the laps cannot be made, or takes another kind of step
    LANDING_UNJUSTIFIED, // nothing is known of that
} Landing;

// Leaves the world as so many laps would, or else as it was. No lap may meet an old write.
//
// A model that keeps the whole run is not told of the laps. So no later move may meet an old write,
// and what it takes to be unordered is so only if the last lap that it knows came before both.
Landing world_leap(World *world, const Act *acts, size_t count, uint64_t laps);

typedef enum Endlessness {
    ENDLESS_UNPROVED,
    ENDLESS_EXACTLY,          // all that the code tests comes back
    ENDLESS_WITHOUT_OVERFLOW, // a 64-bit counter would first have to travel 2^62
} Endlessness;

// Whether the moves can be made for ever, with the same kinds of step and the same threads able to
// move as in the first lap.
Endlessness world_leaps_for_ever(const World *world, const Move *moves, size_t count);

#endif
