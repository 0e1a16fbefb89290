// Names a valuation by the gaps between its counters.
//
// A family's values are sorted together with its anchors. Those that near gaps link form a
// *cluster*, which is *fixed* if it has an anchor and otherwise *free*. A *name* is the valuation
// in which each free cluster has been moved down, by whole periods, as far as it can go with the
// gap below it still far. It stands for every valuation that has that name, and those are a region:
// each free cluster has a shift, and the free clusters between two fixed ones make a chain.
#ifndef PICKLOCK_ENGINE_COUNTERS_GAPS_H
#define PICKLOCK_ENGINE_COUNTERS_GAPS_H

#include "engine/counters/valuation.h"

// A variable within a step.
typedef struct Placed {
    Variable variable;           // as it is at the sample
    uint8_t shifts[MOST_FIELDS]; // of each field. All that is fixed has its family's number
    int32_t steps[MOST_FIELDS];  // by how much it differs from the value that it was made of
} Placed;

typedef ARRAY(Placed) PlacedList;

typedef struct ValueCluster {
    Integer low;
    Integer high;
    uint32_t family;
    uint32_t shift;
    bool is_fixed;
    uint8_t lap;        // of its values, if it is free
    uint64_t threshold; // of the gap above it
} ValueCluster;

typedef struct Point {
    uint64_t value;
    uint32_t variable;
    uint8_t field;
    uint8_t family;
    int8_t lap;
    uint32_t cluster;
} Point;

// Start one as (Gaps){.families = families}.
typedef struct Gaps {
    Region region; // first, so that a Region is its Gaps
    Families *families;
    bool is_exact; // each valuation stands only for itself
    bool has_region;
    PlacedList placed;
    ARRAY(ValueCluster) clusters;
    uint32_t cluster_of_shift[MOST_SHIFTS];
    uint64_t last_read[MOST_SHIFTS]; // the value of each cluster that a term took in last
    ARRAY(Point) points;             // by family, and then by value
} Gaps;

void gaps_release(Gaps *gaps);

// Sets the region and the placed variables for a name. False if there are too many clusters.
bool gaps_open(Gaps *gaps, Valuation name);

static inline uint32_t gaps_family_of(const Gaps *gaps, uint32_t shift) {
    return shift < MOST_FAMILIES ? shift
                                 : gaps->clusters.items[gaps->cluster_of_shift[shift]].family;
}

// Changes a valuation into its name. That is then open, but for its placed variables.
void gaps_name(Gaps *gaps, Valuation valuation);

// A family that is taken not to lap, and has done so in every valuation of the open name; or
// NO_FAMILY.
uint32_t gaps_find_lap(const Gaps *gaps);

// For a RegionObserver: what it says of two free clusters that their family does not lap.
bool gaps_tie(Region *region, Tie *tie);

#endif
