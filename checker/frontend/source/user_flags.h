// What becomes of the user's own compiler flags when a file is built to be checked. The guards are
// right only for code that is made in one way, so a flag that could change that way never gets
// through.
#ifndef PICKLOCK_FRONTEND_SOURCE_USER_FLAGS_H
#define PICKLOCK_FRONTEND_SOURCE_USER_FLAGS_H

#include <stdbool.h>

typedef enum FlagFate {
    FLAG_IS_KEPT,    // it says what the source means, or where things are
    FLAG_IS_DROPPED, // it says only how to make code, or what to report
    FLAG_IS_REFUSED, // it is not known to be either
} FlagFate;

// A word that is no flag is kept.
// `previous` is the word before it, or NULL.
FlagFate user_flag_fate(const char *previous, const char *word);

// Whether it can neither start a program nor write a file, and so may be taken from a saved result.
bool user_flag_is_inert(const char *previous, const char *word);

// Whether the next word names a file or a folder.
bool user_flag_takes_path(const char *word);

#endif
