// Runs the traces of a saved result on a source as it is now.
#ifndef PICKLOCK_COMMANDS_REPLAY_REPLAY_H
#define PICKLOCK_COMMANDS_REPLAY_REPLAY_H

#include "commands/replay/judge.h"
#include "engine/check/check_options.h"

// A saved trace, and what came of running it again.
typedef struct Claim {
    SavedTrace saved;
    Ruling ruling;
    // Static. Why a run that departs or is harmless does not show that its failure is gone, which
    // makes the fate unknown; else NULL.
    const char *doubt;
} Claim;

// It borrows from the source and the saved result.
typedef struct Replay {
    const char *path;
    uint32_t threads;
    bool is_program;
    BuildOptions build; // a copy
    ARRAY(Claim) claims;
} Replay;

// A thread count of zero in `build` means the saved one. The caller releases the replay either way.
bool replay_source(const Source *source, const SavedResult *saved, const BuildOptions *build,
                   Replay *replay, Error *error);
void replay_release(Replay *replay);

ExitCode replay_exit_code(const Replay *replay);

#endif
