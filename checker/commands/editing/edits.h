// Changes to the user's files. What goes in is ASCII, and what comes out lies on one line.
#ifndef PICKLOCK_COMMANDS_EDITING_EDITS_H
#define PICKLOCK_COMMANDS_EDITING_EDITS_H

#include "commands/editing/user_files.h"
#include "frontend/machine/machine.h"

typedef struct Edit {
    uint32_t file;
    size_t offset;
    size_t removed;       // bytes from there
    const char *inserted; // a literal, or interned
} Edit;

typedef ARRAY(Edit) Edits; // by file, and then by offset

// The string goes after any other at the same offset.
void edits_replace(Edits *edits, uint32_t file, size_t offset, size_t removed, const char *string);

static inline void edits_insert(Edits *edits, uint32_t file, size_t offset, const char *string) {
    edits_replace(edits, file, offset, 0, string);
}

// The next three take the edits of one file, as this gives them.
Edits edits_of_file(const Edits *edits, uint32_t file);

// Turns edits of a source's text into edits of its bytes as saved, with their line ends.
Edits edits_for_bytes(const Edits *edits, const Text *bytes);

// Appends them as a unified diff. Lines end at LF, as they do for `patch`; all other bytes are
// copied. No edits give no diff.
void diff_append(Text *diff, const char *path, const Text *original, const Edits *edits);

Text edits_apply(const Edits *edits, const Text *text);

// A line that would need an edit, and cannot be given one.
typedef struct FixedLine {
    Position position;
    const char *reason; // as a clause
} FixedLine;

typedef ARRAY(FixedLine) FixedLines;

// Adds nothing if the position's line is there already.
void fixed_lines_add(FixedLines *lines, const Position *position, const char *reason);

#endif
