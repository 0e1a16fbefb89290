// Whether a state of the compiled code is a covering state, as `picklock cover` means it.
#ifndef PICKLOCK_COMMANDS_REPLAY_COVERING_H
#define PICKLOCK_COMMANDS_REPLAY_COVERING_H

#include "commands/cover/registers.h"

// A sentence that says how it is one, which the caller releases; or NULL.
char *covering_confirm(const World *world, const Registers *registers);

#endif
