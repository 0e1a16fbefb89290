// What counterexamples teach about where fences must go.
#ifndef PICKLOCK_COMMANDS_FENCE_DIAGNOSIS_H
#define PICKLOCK_COMMANDS_FENCE_DIAGNOSIS_H

#include "commands/editing/switchboard.h"
#include "commands/fence/gaps.h"
#include "engine/result/result.h"

// How a gap has been seen to follow a store. Only one that has may get a fence.
typedef enum Closeness { FOLLOWS_NOTHING, FOLLOWS_BRANCH, FOLLOWS_CALL, FOLLOWS_STORE } Closeness;

typedef struct Diagnosis {
    Family suspects;       // for each failure, the gaps without one of which it can still happen
    Closeness *closeness;  // by gap
    uint32_t *passes;      // by gap: how often the failures went through it
    ARRAY(Position) stuck; // stores that a read overtook with no gap between the two
} Diagnosis;

Diagnosis diagnosis_create(size_t gap_count);
void diagnosis_release(Diagnosis *diagnosis);

// The trace must be of the board as it is set now.
bool diagnosis_add(Diagnosis *diagnosis, Switchboard *board, const Gaps *gaps, Property property,
                   const Trace *trace, Error *error);

#endif
