// What counterexamples teach about where fences must go.
#ifndef PICKLOCK_COMMANDS_FENCE_EVIDENCE_H
#define PICKLOCK_COMMANDS_FENCE_EVIDENCE_H

#include "commands/editing/switchboard.h"
#include "commands/fence/gaps.h"
#include "engine/result/result.h"

// How a gap has been seen to follow a store. Only one that has may get a fence.
typedef enum Closeness { FOLLOWS_NOTHING, FOLLOWS_BRANCH, FOLLOWS_CALL, FOLLOWS_STORE } Closeness;

typedef struct Evidence {
    Family suspects;       // for each failure, the gaps without one of which it can still happen
    Closeness *closeness;  // by gap
    uint32_t *passes;      // by gap: how often the failures went through it
    ARRAY(Position) stuck; // stores that a read overtook with no gap between the two
} Evidence;

Evidence evidence_create(size_t gap_count);
void evidence_release(Evidence *evidence);

// The trace must be of the board as it is set now.
bool evidence_add(Evidence *evidence, Switchboard *board, const Gaps *gaps, Property property,
                  const Trace *trace, Error *error);

#endif
