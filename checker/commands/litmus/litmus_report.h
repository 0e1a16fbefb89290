// A test's results: herd7's text, a histogram after litmus7's, and a picture.
#ifndef PICKLOCK_COMMANDS_LITMUS_LITMUS_REPORT_H
#define PICKLOCK_COMMANDS_LITMUS_LITMUS_REPORT_H

#include "commands/litmus/tally.h"
#include "engine/result/result.h"

void litmus_report_outcomes(Text *text, const Tally *allowed);

// Marks what the model forbids, and gives true if there is any such outcome.
bool litmus_report_histogram(Text *text, const MemoryModel *memory, const Tally *allowed,
                             const Tally *seen);

// The witness as a graph; or, if that is NULL, the outcomes and why there is none.
void litmus_report_dot(Text *text, const MemoryModel *memory, const Tally *allowed,
                       const Trace *witness);

#endif
