// Reads saved JSON back: the result of a check, or a document with a single "trace", as cover's.
// Unknown keys are passed over, and the keys that docs/json.md marks as extra may be missing.
#ifndef PICKLOCK_REPORT_JSON_RESULT_READER_H
#define PICKLOCK_REPORT_JSON_RESULT_READER_H

#include "base/text.h"
#include "engine/result/result.h"

typedef struct SavedResult {
    // `file` is never NULL and `threads` at least 1. Steps have no addresses. A trace that was
    // saved without "ends" has no thread ends, and its victim and rival mean nothing.
    Result result;
    Trace *trace;              // the top-level "trace", or NULL
    const MemoryModel *memory; // of that trace: the top-level "memory", else the strongest
    Property violation;        // the top-level "violation", else PROPERTY_COUNT
    bool is_lock;              // the document says that it is not of a program
    bool is_cover;             // the document has "covering"
} SavedResult;

// On success the caller releases `saved`. Errors give the file and the line.
bool result_read(const char *path, SavedResult *saved, Error *error);
bool result_parse(const char *name, const Text *text, SavedResult *saved, Error *error);
void saved_result_release(SavedResult *saved);

#endif
