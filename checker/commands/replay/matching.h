// Tells whether a step of the code as it is now is a step of a saved trace. Places in the source
// never count, so lines may move.
#ifndef PICKLOCK_COMMANDS_REPLAY_MATCHING_H
#define PICKLOCK_COMMANDS_REPLAY_MATCHING_H

#include "commands/explore/visible_step.h"

typedef struct Alias {
    const char *saved;
    const char *present;
} Alias;

typedef struct Matching {
    const Trace *saved;
    // A location may then go by another name, if it always does and the trace has no use for that
    // name.
    bool allows_aliases;
    bool has_loose_values; // a step may then have other values, and another note
    ARRAY(Alias) aliases;
} Matching;

// The one of the steps that is most like the saved one, or NULL. Its location's name is remembered.
const VisibleStep *matching_choose(Matching *matching, const Step *saved,
                                   const VisibleSteps *steps);

// "wants[0] for flag[0]", interned; or NULL if no name has changed.
const char *matching_describe_aliases(const Matching *matching);

#endif
