// Tells whether a step of the code as it is now is a step of a saved trace. Places in the source
// never count, so lines may move.
#ifndef PICKLOCK_COMMANDS_REPLAY_MATCHING_H
#define PICKLOCK_COMMANDS_REPLAY_MATCHING_H

#include "engine/result/trace.h"

typedef struct Alias {
    const char *saved; // borrowed from the saved trace
    char *present;
} Alias;

typedef struct Matching {
    const Trace *saved;
    // A location may then go by another name, if it always does and the trace has no use for that
    // name.
    bool allows_aliases;
    bool has_loose_values; // a step may then have other values, and another note
    ARRAY(Alias) aliases;
} Matching;

// A set of these. The greater is the better match.
typedef enum Likeness {
    UNLIKE = 0,
    LIKE_IN_ACCESS = 1,
    LIKE_IN_ALTERNATIVE = 2,
    LIKE_IN_MANNER = 4, // both are spurious or neither, and so for stale
    LIKE_IN_VALUES = 8,
} Likeness;

Likeness matching_likeness(const Matching *matching, const Step *saved, const Step *present);

// Remembers the names of two steps that match.
void matching_bind(Matching *matching, const Step *saved, const Step *present);

void matching_release(Matching *matching);

#endif
