// Tries an edit that passes in the build that was asked for in the others.
#ifndef PICKLOCK_COMMANDS_EDITING_DOUBTS_H
#define PICKLOCK_COMMANDS_EDITING_DOUBTS_H

#include "commands/editing/builds.h"

typedef enum Doubt {
    DOUBT_NONE,
    DOUBT_CALLS_FOR_SEARCH, // some build has become one to serve, or one that cannot be checked
    DOUBT_REMAINS,          // so nothing may be offered
} Doubt;

typedef struct Demands {
    // A build counts only if the original passes under this; or, if it is NULL, on some processor.
    const MemoryModel *baseline;
    bool is_for_shipped_builds; // and no others
    bool must_serve_one_more;   // if the original fails with one thread more, that is the result
    bool must_prove_one_more;   // no failure within the budget is not enough
} Demands;

// If a doubt remains, its check takes the place of `last`.
Doubt doubts_find(Builds *builds, const Edits *edits, Demands demands, Trial *last);

#endif
