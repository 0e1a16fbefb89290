// Traces and verdicts as Graphviz graphs. picture.h writes them out.
#ifndef PICKLOCK_REPORT_DOT_DOT_REPORT_H
#define PICKLOCK_REPORT_DOT_DOT_REPORT_H

#include "report/view/summary.h"
#include "report/view/trace_view.h"

// A lane for each thread and one for memory, with time running down.
void dot_report_trace(Text *text, const TitledTrace *titled);

// For when there is no trace to draw.
void dot_report_summary(Text *text, const Summary *summary);

// The most important trace, or else the verdicts.
void dot_report_result(Text *text, const Result *result);

#endif
