// Explains the runs that never end: who waits where, and what the others do meanwhile.
#ifndef PICKLOCK_ENGINE_RESULT_CAUSE_PROGRESS_H
#define PICKLOCK_ENGINE_RESULT_CAUSE_PROGRESS_H

#include "base/text.h"
#include "engine/result/progress_definition.h"

void cause_append_deadlock(Text *text, const Trace *trace, const ProgressDefinition *progress);
void cause_append_livelock(Text *text, const Trace *trace, const ProgressDefinition *progress);
void cause_append_starvation(Text *text, const Trace *trace, const ProgressDefinition *progress);
void cause_append_stuck_at_exit(Text *text, const Trace *trace);

#endif
