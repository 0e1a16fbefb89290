// Brings up to date a result that was stored with no digest of its source, as all were up to 0.2.0.
// Nothing else knows how those files differ.
#ifndef PICKLOCK_REPORT_JSON_MIGRATION_H
#define PICKLOCK_REPORT_JSON_MIGRATION_H

#include "base/json_reader.h"
#include "engine/simulator/turn.h"

// The value of -n for a document that does not give it.
uint32_t migration_default_n(const Json *root, uint32_t threads, bool is_program);

// For each trace that was read from `root`.
void migration_apply(const Json *root, Trace *trace);

// The stints of a saved fold that begins in this world. Where it has none they cannot be filled in
// as the file is read, since it takes the compiled code. The caller releases them.
Stints migration_fold_stints(const Step *fold, const World *start);

#endif
