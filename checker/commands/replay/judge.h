// Follows a claim's trace and decides whether the run that results violates its property.
#ifndef PICKLOCK_COMMANDS_REPLAY_JUDGE_H
#define PICKLOCK_COMMANDS_REPLAY_JUDGE_H

#include "commands/cover/registers.h"
#include "commands/replay/follower.h"
#include "report/json/result_reader.h"

typedef enum Fate {
    FATE_VIOLATED, // the run meets the property's own condition
    FATE_DEPARTS,  // a step can no longer be taken
    FATE_HARMLESS, // every step can, but they violate nothing
    FATE_UNKNOWN,
    FATE_COUNT
} Fate;

// Its strings are interned or literals.
typedef struct Ruling {
    Fate fate;
    // For a departure, the index of the saved step and what its thread does instead. Otherwise
    // NO_STEP, and a sentence that gives the reason.
    size_t departure;
    const char *words;
    size_t lap;          // of an endless run in which it departs, from 1; else 0
    const char *aliases; // "wants[0] for flag[0]", or NULL
} Ruling;

// The follower has just been started. The ruling means nothing if the follower has failed or its
// schedule is void. The registers matter only to a covering state.
Ruling judge_claim(const SavedTrace *claim, const Registers *registers, Follower *follower);

#endif
