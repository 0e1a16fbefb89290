// What becomes of the user's own compiler flags when a file is built to be checked. The guards are
// right only for code that is made in one way, so a flag that could change that way gets no further
// than the preprocessor.
#ifndef PICKLOCK_FRONTEND_SOURCE_USER_FLAGS_H
#define PICKLOCK_FRONTEND_SOURCE_USER_FLAGS_H

#include "frontend/source/language.h"

#include <stdbool.h>

typedef enum FlagFate {
    FLAG_IS_KEPT,     // it says what the source means, or where things are
    FLAG_SETS_MACROS, // it says how to make code, which the source can ask the preprocessor
    FLAG_IS_DROPPED,  // it says only what to report or to write besides
    FLAG_IS_REFUSED,  // it is not known to be any of these
} FlagFate;

// A word that is no flag is kept.
// `previous` is the word before it, or NULL.
FlagFate user_flag_fate(const char *previous, const char *word);

// Whether it can neither start a program nor write a file, and so may be taken from a saved result.
bool user_flag_is_inert(const char *previous, const char *word);

// Whether the next word names a file or a folder.
bool user_flag_takes_path(const char *word);

// The files of one check share their flags, so each gets only the -std and the like of its
// language.
bool user_flag_suits(const char *word, Language language);

#endif
