// Results and traces as JSON. docs/json.md gives the keys; result_reader.h reads traces back.
#ifndef PICKLOCK_REPORT_JSON_JSON_REPORT_H
#define PICKLOCK_REPORT_JSON_JSON_REPORT_H

#include "base/json_writer.h"
#include "engine/result/result.h"

// A whole document.
void json_report_result(Text *text, const Result *result);

// Parts of another command's document: one trace, and a run's arrays of bounds and assumptions.
void json_report_trace(JsonWriter *writer, const char *key, const Trace *trace);
void json_report_warnings(JsonWriter *writer, const Result *result);
void json_report_bounds(JsonWriter *writer, const Run *run);
void json_report_assumptions(JsonWriter *writer, const Run *run);

// The members that say what a result covers.
void json_report_coverage(JsonWriter *writer, const Result *result);

// All the members of a run but its traces.
void json_report_verdicts(JsonWriter *writer, const Run *run);

// Begins a document with what a replay needs in order to compile and run the file again.
JsonWriter json_report_begin(Text *text, const char *file, uint32_t threads,
                             const BuildOptions *build, bool is_program);
void json_report_fingerprint(JsonWriter *writer, const Fingerprint *fingerprint);

#endif
