// A trace as people are shown it: rows of words in lanes. Text, dot and HTML only lay these out,
// so all three say the same.
#ifndef PICKLOCK_REPORT_VIEW_TRACE_VIEW_H
#define PICKLOCK_REPORT_VIEW_TRACE_VIEW_H

#include "report/view/rows.h"

// What each form of report takes to show one trace. Everything is borrowed.
typedef struct TitledTrace {
    const char *title; // or NULL
    const Trace *trace;
    // What it violates, which decides how its end is marked. Leave it zero for any other run: a
    // second thread in the critical section and a failure are always marked.
    Property property;
    bool is_unfolded; // the steps before a program creates a thread are shown one by one
} TitledTrace;

// Past `most_rows`, stretches are left out, sparing the start, the end, the loop's start and leaps.
TraceView trace_view_make(const TitledTrace *titled, size_t most_rows);
void trace_view_release(TraceView *view);

#endif
