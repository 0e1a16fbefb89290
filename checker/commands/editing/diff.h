// Edits as a unified diff.
#ifndef PICKLOCK_COMMANDS_EDITING_DIFF_H
#define PICKLOCK_COMMANDS_EDITING_DIFF_H

#include "commands/editing/edits.h"

// Lines end at LF, as they do for `patch`; all other bytes are copied. No edits give no diff.
void diff_append(Text *diff, const char *path, const Text *original, const Edits *edits);

#endif
