// Brings up to date a result that was stored with no digest of its source, as all were up to 0.2.0.
// Nothing else knows how those files differ.
#ifndef PICKLOCK_REPORT_JSON_MIGRATION_H
#define PICKLOCK_REPORT_JSON_MIGRATION_H

#include "base/json_reader.h"
#include "engine/result/result.h"
#include "engine/simulator/turn.h"

// For each trace that was read from `root`, with the options that were.
void migration_apply(const Json *root, Result *result, Trace *trace);

// The stints of a fold that has none. They cannot be filled in as the file is read, since it takes
// the compiled code. The caller releases them.
Stints migration_find_stints(const Step *fold, const World *start);

#endif
