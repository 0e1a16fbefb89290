// One trace for the terminal: a column for each thread, with the source line beside each step.
#ifndef PICKLOCK_REPORT_TEXT_TEXT_TRACE_H
#define PICKLOCK_REPORT_TEXT_TEXT_TRACE_H

#include "base/terminal.h"
#include "report/view/titled_trace.h"

// The title, the steps and the cause.
void text_trace_append(Text *text, const Terminal *terminal, const TitledTrace *titled);

#endif
