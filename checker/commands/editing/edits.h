// Changes to a file. What goes in is ASCII, and what comes out lies on one line.
#ifndef PICKLOCK_COMMANDS_EDITING_EDITS_H
#define PICKLOCK_COMMANDS_EDITING_EDITS_H

#include "base/interner.h"
#include "frontend/machine/machine.h"
#include "frontend/source/build_options.h"
#include "frontend/source/source.h"

typedef struct Edit {
    size_t offset;
    size_t removed;       // bytes from there
    const char *inserted; // a literal, or interned
} Edit;

typedef ARRAY(Edit) Edits; // by offset

// The string goes after any other at the same offset.
void edits_replace(Edits *edits, size_t offset, size_t removed, const char *string);

static inline void edits_insert(Edits *edits, size_t offset, const char *string) {
    edits_replace(edits, offset, 0, string);
}

// Turns edits of a source's text into edits of its bytes as saved, with their line ends.
Edits edits_for_bytes(const Edits *edits, const Text *bytes);

// Appends them as a unified diff. Lines end at LF, as they do for `patch`; all other bytes are
// copied. No edits give no diff.
void diff_append(Text *diff, const char *path, const Text *original, const Edits *edits);

Text edits_apply(const Edits *edits, const Text *text);

// Compiles the source with the edits in it, as compiled_open() does.
Machine *edits_compile(const Edits *edits, const Source *source, const BuildOptions *build,
                       uint32_t rounds, Error *error);

// A line that would need an edit, and cannot be given one.
typedef struct FixedLine {
    Position position;
    const char *reason; // as a clause
} FixedLine;

typedef ARRAY(FixedLine) FixedLines;

// Adds nothing if the position's line is there already.
void fixed_lines_add(FixedLines *lines, const Position *position, const char *reason);

#endif
