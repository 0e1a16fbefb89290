// The files that a command line names, with folders searched.
#ifndef PICKLOCK_COMMANDS_LITMUS_SUITE_H
#define PICKLOCK_COMMANDS_LITMUS_SUITE_H

#include "base/array.h"
#include "base/error.h"

typedef struct SuiteEntry {
    const char *path;
    Error error; // already set for a folder that cannot be read or has no tests
} SuiteEntry;

typedef ARRAY(SuiteEntry) Suite;

// Adds the file, or each *.litmus below the folder in order of name. Hidden names and links to
// folders are passed over.
void suite_add(Suite *suite, const char *path);
void suite_release(Suite *suite);

#endif
