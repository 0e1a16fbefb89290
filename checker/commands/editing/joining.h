// A compiler reads headers from the disk, where they are never changed. So a unit whose headers are
// edited is *joined*: the text of each header stands in for its #include.
#ifndef PICKLOCK_COMMANDS_EDITING_JOINING_H
#define PICKLOCK_COMMANDS_EDITING_JOINING_H

#include "commands/editing/edits.h"

// Asks the preprocessor whether each unit means the same when it is joined, and leaves on the disk
// the headers for which it does not. Appends every file that the compiler reads to `inputs`.
void joining_prepare(UserFiles *files, const BuildOptions *build, StringList *inputs);

// Whether the edits change a header of that unit.
bool joining_is_needed(const UserFiles *files, uint32_t unit, const Edits *edits);

typedef enum Seams {
    SEAMS_FOR_COMPILER, // #line directives, by which every line keeps its file and its number
    SEAMS_FOR_READER,   // comments
} Seams;

// The unit's text with the edits in it, joined if that is needed.
Text joining_text(const UserFiles *files, uint32_t unit, const Edits *edits, Seams seams);

// Compiles the files with the edits in them, as compiled_open() does. Each unit's `openings`,
// unless they are NULL, go ahead of its first line.
Machine *joining_compile(const UserFiles *files, const Edits *edits, const char *const *openings,
                         const BuildOptions *build, uint32_t rounds, Error *error);

#endif
