// The names that a step can lead to from the open one.
//
// A step has left each value in a cluster, or a little way from one. So a far gap may have shrunk.
// Each length from which it would then be near is a case by itself, and all greater lengths are one
// case. Within a case every valuation gets the same name, so one of them is tried.
#ifndef PICKLOCK_ENGINE_COUNTERS_RENAMING_H
#define PICKLOCK_ENGINE_COUNTERS_RENAMING_H

#include "engine/counters/gaps.h"

// Is given each name, which lasts only for the call. `wrapped` is a family that has just
// overflowed, or NO_FAMILY.
typedef void NameTaker(void *context, Valuation name, uint32_t wrapped);

typedef struct FarGap {
    uint32_t cluster; // below it
    uint64_t cases;   // in which it becomes near
    uint64_t choice;  // by how many periods it is longer than it could be
} FarGap;

// Start one as (Renaming){.gaps = gaps, .after.families = gaps->families}.
typedef struct Renaming {
    Gaps *gaps;
    Gaps after;
    ARRAY(FarGap) far_gaps;
    ARRAY(Variable) variables;
    PlacedList without_old_writes;
    uint64_t shifts[MOST_SHIFTS];
} Renaming;

void renaming_release(Renaming *renaming);

// `placed` is the variables after the step. A case that an assumption rules out gives no name.
// False if there are too many cases.
bool renaming_list(Renaming *renaming, const PlacedList *placed, NameTaker *take, void *context);

#endif
