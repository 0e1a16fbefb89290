// A file for which a command offers edits. The input itself is never written.
#ifndef PICKLOCK_COMMANDS_EDITING_EDITED_FILE_H
#define PICKLOCK_COMMANDS_EDITING_EDITED_FILE_H

#include "commands/command_line/arguments.h"
#include "commands/editing/edits.h"
#include "frontend/machine/description.h"

typedef struct EditedFile {
    Source source;
    Text saved; // its bytes
    Text diff;
    bool diff_applies; // to the file as it is saved
} EditedFile;

// A line that would need an edit, and cannot be given one.
typedef struct FixedLine {
    Position position;
    const char *reason; // as a clause
} FixedLine;

typedef ARRAY(FixedLine) FixedLines;

// Copies the position, unless its line is there already.
void fixed_lines_add(FixedLines *lines, const Position *position, const char *reason);

// Close it even on failure.
bool edited_file_open(EditedFile *file, const Arguments *arguments, Error *error);
void edited_file_close(EditedFile *file);

// The edits are of the source's text.
void edited_file_make_diff(EditedFile *file, const Edits *edits);

// Writes --output, if it was given. With NULL for the edits, it says that there is nothing to
// write.
bool edited_file_write(const EditedFile *file, const Arguments *arguments, const Edits *edits,
                       Error *error);

#endif
