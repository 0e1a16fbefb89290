// A number that changes when the user edits a file's code, but not for its comments or layout.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_DIGEST_H
#define PICKLOCK_FRONTEND_INSTRUMENT_DIGEST_H

#include "frontend/source/source.h"

// The order of the headers does not count. They are the user's own.
uint64_t digest_source(const Source *source, const StringList *headers);

#endif
