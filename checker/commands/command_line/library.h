// The library of locks that ships with picklock, and the bare names that stand for its files.
#ifndef PICKLOCK_COMMANDS_COMMAND_LINE_LIBRARY_H
#define PICKLOCK_COMMANDS_COMMAND_LINE_LIBRARY_H

#include "base/array.h"
#include "base/error.h"

// In alphabetical order. The caller releases the list, even on failure.
bool library_names(StringList *names, Error *error);

const char *library_path(const char *name);

// Replaces a word that has no slash or dot, and is not a file here, by its path in the
// library. "peterson.c" never becomes the library's: a verdict must be about the file one meant.
bool library_resolve(const char **word, Error *error);

#endif
