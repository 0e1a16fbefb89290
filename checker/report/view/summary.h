// The head of a report: a title, a small table and some notes. It owns the cells and the notes.
#ifndef PICKLOCK_REPORT_VIEW_SUMMARY_H
#define PICKLOCK_REPORT_VIEW_SUMMARY_H

#include "base/text.h"
#include "engine/result/result.h"

typedef struct Summary {
    const char *title;
    size_t columns;
    OwnedStrings cells;  // row by row, headings first; there may be none
    ARRAY(size_t) links; // none, or for each cell the trace that it opens: from 1, or zero
    OwnedStrings notes;  // whole sentences
} Summary;

// Property against memory model, with notes on every verdict that needs one.
Summary summary_of_result(const Result *result);
void summary_release(Summary *summary);

// The verdict that a cell spells, or VERDICT_COUNT.
Verdict summary_cell_verdict(const char *cell);

#endif
