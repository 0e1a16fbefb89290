// All the edits as one patch, for `patch -p0` and `git apply -p0`.
#ifndef PICKLOCK_COMMANDS_EDITING_PATCH_H
#define PICKLOCK_COMMANDS_EDITING_PATCH_H

#include "commands/editing/edits.h"

typedef struct Patch {
    Text diff;
    const char *folder; // in which it is to be applied, if that is not the present one; interned
    bool changes_other_files; // than the first
    bool is_beyond_patch;     // some file has wide characters, or lines that end with CR alone
} Patch;

// The caller releases its diff.
Patch patch_make(const UserFiles *files, const Edits *edits);

#endif
