// The build that people ship has NDEBUG, and so no asserts. An edit must not lean on an order or a
// fence that only an assert runs.
#ifndef PICKLOCK_COMMANDS_EDITING_RELEASE_BUILD_H
#define PICKLOCK_COMMANDS_EDITING_RELEASE_BUILD_H

#include "commands/editing/trial.h"

// The same defines and NDEBUG. Release the list, which borrows its strings.
StringList release_build_defines(const StringList *defines);

bool release_build_is(const BuildOptions *build);

// Whether that build of the edited text fails under `memory`, though that of the original passes
// under `baseline`. One that does not compile does not count, and one that a limit stops only
// adds a warning to `last`.
bool release_build_fails(Trial *last, const Source *source, const Edits *edits,
                         const CheckOptions *options, const MemoryModel *memory,
                         const MemoryModel *baseline);

// Says so among the trial's warnings.
void release_build_warn(Trial *trial);

#endif
