// A call of the C++ library may take many steps that mean nothing to its caller.
#ifndef PICKLOCK_REPORT_VIEW_LIBRARY_ROWS_H
#define PICKLOCK_REPORT_VIEW_LIBRARY_ROWS_H

#include "report/view/rows.h"

// Puts one row in place of those that follow each other at one line. A step stays if the failure
// turns on it.
void library_rows_fold(TraceView *view);

#endif
