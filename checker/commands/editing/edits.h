// Changes to a file. What goes in is ASCII, and what comes out lies on one line.
#ifndef PICKLOCK_COMMANDS_EDITING_EDITS_H
#define PICKLOCK_COMMANDS_EDITING_EDITS_H

#include "base/array.h"
#include "base/text.h"

typedef struct Edit {
    size_t offset;
    size_t removed; // bytes from there
    Text inserted;
} Edit;

typedef ARRAY(Edit) Edits; // by offset

// Takes over the string. It goes after any other at the same offset.
void edits_replace(Edits *edits, size_t offset, size_t removed, char *string);

static inline void edits_insert(Edits *edits, size_t offset, char *string) {
    edits_replace(edits, offset, 0, string);
}

// Turns edits of a source's text into edits of its bytes as saved, with their line ends.
Edits edits_for_bytes(const Edits *edits, const Text *bytes);

Text edits_apply(const Edits *edits, const Text *text);
void edits_release(Edits *edits);

#endif
