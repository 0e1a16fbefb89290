// Writes a graph as dot text, or through `dot` where the name ends in .svg, .png or .pdf.
#ifndef PICKLOCK_REPORT_DOT_PICTURE_H
#define PICKLOCK_REPORT_DOT_PICTURE_H

#include "base/error.h"
#include "base/text.h"

// Call before the long work: fails if the name needs `dot` and there is none. `path` may be NULL.
bool picture_check(const char *path, Error *error);

// Refuses to overwrite `input`. This ends the run's limits, so that a search that ran out of time
// is still drawn: call it last.
bool picture_write(const char *path, const char *input, const Text *graph, Error *error);

#endif
