// Pragmas that make threads. A compiler ignores them unless it is told otherwise, and would leave a
// program of one thread to be checked. Also those that turn the optimiser on.
//
// picklock/prelude.h poisons the words that begin them, so a file that compiles has none, at no
// cost. Only one that fails for those words has to be preprocessed and searched.
#ifndef PICKLOCK_FRONTEND_SOURCE_PRAGMAS_H
#define PICKLOCK_FRONTEND_SOURCE_PRAGMAS_H

#include "base/error.h"

// The flag that lifts the poison, for a file that has other uses for the words.
#define PRAGMAS_ALLOW_WORDS "-DPICKLOCK_ALLOW_PRAGMA_WORDS"

// Whether a compilation may have failed for the poison.
bool pragmas_are_suspected(const Error *failure);

// Sets the error and gives false if there is such a pragma.
bool pragmas_check(const char *preprocessed, Error *error);

// Adds the reason to a failure for lack of <omp.h>, which not every compiler comes with.
void pragmas_explain_header(Error *failure);

#endif
