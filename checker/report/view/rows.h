// The rows of words, in lanes, that a trace is shown as.
#ifndef PICKLOCK_REPORT_VIEW_ROWS_H
#define PICKLOCK_REPORT_VIEW_ROWS_H

#include "base/text.h"
#include "engine/result/result.h"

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
    const Step *step;  // NULL unless it is a ROW_STEP
    size_t index;      // of that step in the trace
    size_t number;     // as people see it; 0 if the row has no length
    size_t more_steps; // that it stands for, after that one
    size_t lane;
    bool is_in_loop;
    bool is_in_lap;           // it is one of the rows that a leap repeats
    const Position *position; // NULL if the row has no place in the source
    const Calls *calls;       // that led there, or NULL
    const char *place;        // "9", or "lock.h:9" where the trace spans files; or NULL
    const char *code;         // the source line, or NULL
    const char *action;
    const char *remark;     // "stale: step 1 is still buffered", or NULL
    const char *assignment; // "flag[0] = 1", of an access or a fold
    const char
        *buffer; // the thread's store buffer, oldest first, if this row changed it; else NULL
} Row;

// A write in a store buffer.
typedef struct Store {
    const char *location;
    const Value *value;
} Store;

typedef struct TraceLane {
    uint32_t thread;
    const Position *own_line; // that led to the header whose lines are being shown, or NULL
    bool is_reader;           // as it last entered
    bool is_inside;           // the critical section, after the last row
    ARRAY(Store) buffer;      // the writes still buffered after the last row
    const char *stores;       // "flag[0]=1, victim=0": no line can break inside one
} TraceLane;

// Borrows the trace.
typedef struct TraceView {
    const Trace *trace;
    ARRAY(TraceLane) lanes; // one for each thread that takes part, in order
    ARRAY(Row) rows;
    size_t setup_rows; // the first of a program's run, which can be folded into one; or zero
    const char *setup_words;
    const char *loop_words; // what follows the last row of an endless run
    OwnedStrings strings;   // those of the rows that are not borrowed
} TraceView;

static inline bool row_is_leap(const Row *row) {
    return row->step != NULL && step_is_leap(row->step);
}

#endif
