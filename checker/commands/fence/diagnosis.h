// What counterexamples teach about where fences must go.
#ifndef PICKLOCK_COMMANDS_FENCE_DIAGNOSIS_H
#define PICKLOCK_COMMANDS_FENCE_DIAGNOSIS_H

#include "commands/editing/edited_file.h"
#include "commands/editing/order_search.h"
#include "commands/fence/gaps.h"

// How a gap has been seen to follow a store. Only one that has may get a fence.
typedef enum Closeness { FOLLOWS_NOTHING, FOLLOWS_BRANCH, FOLLOWS_CALL, FOLLOWS_STORE } Closeness;

typedef struct Diagnosis {
    Closeness *closeness; // by gap
    uint32_t *passes;     // by gap: how often the failures went through it
    FixedLines stuck;     // stores that a read overtook with no gap between the two
} Diagnosis;

Diagnosis diagnosis_create(size_t gap_count);
void diagnosis_release(Diagnosis *diagnosis);

// Learns from the search's latest trial, which has a trace, and adds a set to its suspects: the
// gaps without one of which that failure can still happen.
bool diagnosis_add(Diagnosis *diagnosis, OrderSearch *search, const Gaps *gaps);

#endif
