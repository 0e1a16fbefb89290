// The usual mistakes of a first lock, which the compiler's own words do not explain.
#ifndef PICKLOCK_FRONTEND_SOURCE_ADVICE_H
#define PICKLOCK_FRONTEND_SOURCE_ADVICE_H

#include "frontend/source/source.h"

// What to write in place of a name from a textbook or from picklock.h that is not declared; or
// NULL.
const char *advice_on_name(const char *name);

// Appends a line for each kind of mistake that the source has where the compiler complains.
void advice_append(Text *text, const Source *source, const char *complaints);

#endif
