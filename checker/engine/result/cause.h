// Says in one plain sentence why a trace violates its property.
#ifndef PICKLOCK_ENGINE_RESULT_CAUSE_H
#define PICKLOCK_ENGINE_RESULT_CAUSE_H

#include "base/text.h"
#include "engine/result/progress_definition.h"
#include "engine/result/result.h"

// Appends a clause on how the memory model's reordering is to blame, or finds nothing and gives
// false.
typedef bool Blame(Text *text, const Trace *trace);

// Sets trace->cause, from the steps and the thread ends alone. Every clause states a fact of this
// trace. Steps are cited by the numbers that the reports show. `blame` may be NULL.
void trace_explain(Trace *trace, Property property, Blame *blame,
                   const ProgressDefinition *progress);

// Adds a second sentence to the cause, made of the clause.
void trace_add_reason(Trace *trace, const char *clause);

#endif
