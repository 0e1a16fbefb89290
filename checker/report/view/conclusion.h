// What a whole result comes to, in plain words.
#ifndef PICKLOCK_REPORT_VIEW_CONCLUSION_H
#define PICKLOCK_REPORT_VIEW_CONCLUSION_H

#include "base/text.h"
#include "engine/result/result.h"

// The last line of a report: what was proved, for how many threads, on which processors and on
// which assumptions; or why nothing was.
const char *conclusion_sentence(const Result *result);

// Why the exit code is not 0, as in "mutual-exclusion is violated under tso"; or NULL if it is.
const char *conclusion_failure(const Result *result);

// Those of all its runs. The caller releases them.
Assumptions conclusion_assumptions(const Result *result);

// As in ", assuming no-lap for `version`"; or nothing if there are none.
void conclusion_append_assumptions(Text *text, const Assumptions *assumptions);

#endif
