// Runs the traces of a saved result on a source as it is now.
#ifndef PICKLOCK_COMMANDS_REPLAY_REPLAY_H
#define PICKLOCK_COMMANDS_REPLAY_REPLAY_H

#include "commands/replay/claim.h"
#include "engine/check/check_options.h"
#include "report/json/result_reader.h"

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
