// How to compile a saved result's file again: as it was, but for what the command line says anew.
#ifndef PICKLOCK_COMMANDS_REPLAY_RECIPE_H
#define PICKLOCK_COMMANDS_REPLAY_RECIPE_H

#include "report/json/result_reader.h"

// `path` is where the first source file is now, and a thread count of zero in `given` means the
// saved one. The recipe is a copy, to be released even on failure.
bool recipe_make(BuildOptions *recipe, const SavedResult *saved, const BuildOptions *given,
                 const char *path, Error *error);

// Whether the command line says something else than the saved options.
bool recipe_is_overridden(const BuildOptions *old, const BuildOptions *given);

#endif
