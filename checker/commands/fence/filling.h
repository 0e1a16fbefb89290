// Writes a statement into a gap.
#ifndef PICKLOCK_COMMANDS_FENCE_FILLING_H
#define PICKLOCK_COMMANDS_FENCE_FILLING_H

#include "commands/editing/edits.h"
#include "commands/fence/gaps.h"

// Without adding a line.
void edits_fill_inline(Edits *edits, const Gap *gap, const char *statement);

// On a line of its own where the gap ends a line in a block.
void edits_fill(Edits *edits, const Text *text, const Gap *gap, const char *statement);

#endif
