// A check may compile one file several times, as for another number of threads, and C++ takes a
// second each time. So the latest few assemblies are kept for as long as the process lasts.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_RECOLLECTION_H
#define PICKLOCK_FRONTEND_INSTRUMENT_RECOLLECTION_H

#include "frontend/source/compiler.h"

// The source must be preprocessed, or one of picklock's own, so that its text and the user's flags
// are all that matter. If it is known, this appends what it gave. `warnings` may be NULL.
bool recollection_find(const Source *source, const StringList *flags, Text *assembly,
                       OwnedStrings *warnings);
void recollection_keep(const Source *source, const StringList *flags, const Text *assembly,
                       const OwnedStrings *warnings);

#endif
