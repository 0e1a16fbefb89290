// A trace as people are shown it: rows of words in lanes. Text, dot and HTML only lay these out,
// so all three say the same.
#ifndef PICKLOCK_REPORT_VIEW_TRACE_VIEW_H
#define PICKLOCK_REPORT_VIEW_TRACE_VIEW_H

#include "report/view/titled_trace.h"

typedef enum RowKind {
    ROW_STEP,
    ROW_END, // where a thread is left, if that is part of the story
    ROW_LANDMARK,
    ROW_GAP, // stands for rows that were left out; it has only an action
} RowKind;

typedef enum Tone {
    TONE_ACCESS,
    TONE_QUIET, // a landmark with no length, such as the call of lock()
    TONE_FLUSH,
    TONE_STALE,
    TONE_ENTER,
    TONE_VIOLATION,
    TONE_LANDMARK,
    TONE_COUNT
} Tone;

typedef struct Row {
    RowKind kind;
    Tone tone;
    size_t step;   // its index in the trace, or NO_STEP
    size_t number; // as people see it; 0 if the row has no length
    size_t lane;
    bool is_in_loop;
    const Position *position; // NULL if the row has no place in the source
    const Calls *calls;       // that led there, or NULL
    char *place;              // "9", or "lock.h:9" where the trace spans files; or NULL
    char *code;               // the source line, or NULL
    char *action;
    char *remark; // "stale: step 1 is still buffered", or NULL
    char *buffer; // the thread's store buffer, oldest first, if this row changed it; else NULL
} Row;

typedef struct Lane {
    uint32_t thread;
    const Position *own_line; // that led to the header whose lines are being shown, or NULL
    bool is_reader;           // as it last entered
    bool is_inside;           // the critical section, after the last row
    ARRAY(size_t) buffer;     // the writes still buffered after the last row
} Lane;

// The first rows of a program's run, which can be folded into one.
typedef struct Setup {
    size_t rows; // zero if there are too few
    char *words;
} Setup;

// Borrows the trace.
typedef struct TraceView {
    const Trace *trace;
    ARRAY(Lane) lanes; // one for each thread that takes part, in order
    ARRAY(Row) rows;
    Setup setup;
} TraceView;

// Past `most_rows`, stretches are left out, sparing the start, the end and the loop's start.
TraceView trace_view_make(const TitledTrace *titled, size_t most_rows);
void trace_view_release(TraceView *view);

// "flag[0]=1, victim=0": no line can break inside a store. The caller releases it.
char *trace_view_buffer(const TraceView *view, const Lane *lane);

#endif
