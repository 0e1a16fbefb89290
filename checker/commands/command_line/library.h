// The library of locks that ships with picklock, and the bare names that stand for its files.
#ifndef PICKLOCK_COMMANDS_COMMAND_LINE_LIBRARY_H
#define PICKLOCK_COMMANDS_COMMAND_LINE_LIBRARY_H

#include "commands/command_line/command_table.h"

typedef ARRAY(char *) LockNames;

// In alphabetical order. The caller releases them, even on failure.
bool library_names(LockNames *names, Error *error);
void library_names_release(LockNames *names);

// The caller releases it.
char *library_path(const char *name);

// Replaces each lock operand that has no slash or dot, and is not a file here, by its path in the
// library. "peterson.c" never becomes the library's: a verdict must be about the file one meant.
bool library_resolve(const Command *command, Arguments *arguments, Error *error);

// The same for one word, which is owned.
bool library_resolve_word(char **word, Error *error);

#endif
