// Pragmas that make threads. A compiler ignores them unless it is told otherwise, and would leave a
// program of one thread to be checked. Also those that turn the optimiser on.
#ifndef PICKLOCK_FRONTEND_SOURCE_PRAGMAS_H
#define PICKLOCK_FRONTEND_SOURCE_PRAGMAS_H

#include "base/error.h"
#include "frontend/source/language.h"

// Sets the error and gives false if there is such a pragma.
bool pragmas_check(const char *preprocessed, Language language, Error *error);

// Adds the reason to a failure for lack of <omp.h>, which not every compiler comes with.
void pragmas_explain_header(Error *failure);

#endif
