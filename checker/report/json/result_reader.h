// Reads saved JSON back: the result of a check, or a document with a single "trace", as cover's.
// Unknown keys are passed over, and the keys that docs/json.md marks as extra may be missing.
#ifndef PICKLOCK_REPORT_JSON_RESULT_READER_H
#define PICKLOCK_REPORT_JSON_RESULT_READER_H

#include "base/text.h"
#include "engine/result/result.h"
#include "engine/simulator/world.h"

// A trace with what it was said to show.
typedef struct SavedTrace {
    Trace *trace; // borrowed
    const MemoryModel *memory;
    Property property; // PROPERTY_COUNT for a covering state, or a run that claims nothing
    bool is_cover;
} SavedTrace;

typedef struct SavedResult {
    // `file` is never NULL and `threads` at least 1. Steps have no addresses. A trace that was
    // saved without "ends" has no thread ends, and its victim and rival mean nothing.
    Result result;
    Trace *trace;             // the top-level "trace", or NULL
    ARRAY(SavedTrace) traces; // those of the runs, and that one
    bool is_lock;             // the document says that it is not of a program
} SavedResult;

// On success the caller releases `saved`. Errors give the file and the line.
bool result_read(const char *path, SavedResult *saved, Error *error);
bool result_parse(const char *name, const Text *text, SavedResult *saved, Error *error);
void saved_result_release(SavedResult *saved);

// The moves of a saved fold that begins in this world. The caller releases them.
Stints saved_fold_stints(const Step *fold, const World *start);

#endif
