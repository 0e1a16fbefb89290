// What each form of report takes to show one trace. Everything is borrowed.
#ifndef PICKLOCK_REPORT_VIEW_TITLED_TRACE_H
#define PICKLOCK_REPORT_VIEW_TITLED_TRACE_H

#include "engine/result/result.h"

typedef struct TitledTrace {
    const char *title; // or NULL
    const Trace *trace;
    // What it violates, which decides how its end is marked. Leave it zero for any other run: a
    // second thread in the critical section and a failure are always marked.
    Property property;
    bool is_unfolded; // the steps before a program creates a thread are shown one by one
} TitledTrace;

#endif
