// A saved trace, and what came of running it again.
#ifndef PICKLOCK_COMMANDS_REPLAY_CLAIM_H
#define PICKLOCK_COMMANDS_REPLAY_CLAIM_H

#include "report/json/result_reader.h"

typedef enum Fate {
    FATE_VIOLATED, // the run meets the property's own condition
    FATE_DEPARTS,  // a step can no longer be taken
    FATE_HARMLESS, // every step can, but they violate nothing
    FATE_UNKNOWN,
    FATE_COUNT
} Fate;

typedef struct Ruling {
    Fate fate;
    // For a departure, the index of the saved step and what its thread does instead. Otherwise
    // NO_STEP, and a sentence that gives the reason.
    size_t departure;
    char *words;
    size_t lap;    // of an endless run in which it departs, from 1; else 0
    char *aliases; // "wants[0] for flag[0]", or NULL
} Ruling;

typedef struct Claim {
    SavedTrace saved;
    Ruling ruling;
    // Static. Why a run that departs or is harmless does not show that its failure is gone, which
    // makes the fate unknown; else NULL.
    const char *doubt;
} Claim;

static inline void ruling_release(Ruling *ruling) {
    release(ruling->words);
    release(ruling->aliases);
}

#endif
