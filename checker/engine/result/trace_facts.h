// Questions about a trace that its explanation and its pictures both ask.
#ifndef PICKLOCK_ENGINE_RESULT_TRACE_FACTS_H
#define PICKLOCK_ENGINE_RESULT_TRACE_FACTS_H

#include "engine/result/trace.h"

// Whether the two steps touch a common byte; by name where addresses are not known.
bool steps_overlap(const Step *one, const Step *other);

// An update with an outcome is a compare-exchange that has failed.
static inline bool step_is_store(const Step *step) {
    return step->kind == STEP_WRITE || (step->kind == STEP_UPDATE && step->outcome == NULL);
}

// The number that people see for a step. Only steps with length count, from 1; any other step has
// the number of the last that did.
size_t trace_step_number(const Trace *trace, size_t index);

// "3 steps". A trace with a leap has commas in its counts.
const char *trace_spell_steps(const Trace *trace, size_t count);

// The flush of a buffered write, or NO_STEP if it is still in the buffer at the end.
size_t trace_flush_of(const Trace *trace, size_t write);

// One more than the highest thread that has a step or an end.
uint32_t trace_thread_count(const Trace *trace);

// Whether all the steps lie in one file, so that a line number alone names a place.
bool trace_is_in_one_file(const Trace *trace);

// The position's file without its folders; "" if it has none.
const char *position_file_name(const Position *position);

#endif
