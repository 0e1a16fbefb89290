// Reads what a replay needs from saved JSON: the result of a check, or a document with a single
// "trace", as cover's. Other keys are passed over, and those that docs/json.md marks as extra may
// be missing.
#ifndef PICKLOCK_REPORT_JSON_RESULT_READER_H
#define PICKLOCK_REPORT_JSON_RESULT_READER_H

#include "base/text.h"
#include "engine/result/result.h"

// A trace with what it was said to show. It has no ends, and its steps have no addresses, calls or
// links to other steps.
typedef struct SavedTrace {
    Trace *trace;
    const MemoryModel *memory;
    Property property; // PROPERTY_COUNT for a covering state, or a run that claims nothing
    bool is_cover;
} SavedTrace;

typedef struct SavedResult {
    const char *file; // "" if the document names none
    uint32_t threads; // at least 1
    bool is_lock;     // the document says that it is not of a program
    BuildOptions build;
    Fingerprint fingerprint;
    ARRAY(SavedTrace) traces;
} SavedResult;

// On success the caller releases `saved`. Errors give the file and the line.
bool result_read(const char *path, SavedResult *saved, Error *error);
bool result_parse(const char *name, const Text *text, SavedResult *saved, Error *error);
void saved_result_release(SavedResult *saved);

#endif
