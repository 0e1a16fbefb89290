// The result of a check, for the terminal.
#ifndef PICKLOCK_REPORT_TEXT_TEXT_REPORT_H
#define PICKLOCK_REPORT_TEXT_TEXT_REPORT_H

#include "base/terminal.h"
#include "report/view/summary.h"
#include "report/view/trace_view.h"

void text_report_summary(Text *text, const Terminal *terminal, const Summary *summary);

// The title, the steps and the cause: a column for each thread, with the source line beside each
// step.
void text_report_trace(Text *text, const Terminal *terminal, const TitledTrace *titled);

// The summary, then a trace for each distinct violation.
void text_report_result(Text *text, const Terminal *terminal, const Result *result);

// Prints the result's warnings on standard error.
void text_report_warn(const Result *result);
void text_report_warnings(const char *const *warnings, size_t count);

#endif
