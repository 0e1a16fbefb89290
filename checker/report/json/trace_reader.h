// Reads one saved trace.
#ifndef PICKLOCK_REPORT_JSON_TRACE_READER_H
#define PICKLOCK_REPORT_JSON_TRACE_READER_H

#include "report/json/json_fields.h"

// Never NULL. Unless `fields` has failed, every thread is below `threads` and every index that a
// step holds is that of an earlier step.
Trace *trace_read(Fields *fields, const Json *object, uint32_t threads);

#endif
