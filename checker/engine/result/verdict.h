// From evidence to verdicts, and from verdicts to the exit code. Nothing here searches, looks at a
// clock or a limit, or changes what it is given.
#ifndef PICKLOCK_ENGINE_RESULT_VERDICT_H
#define PICKLOCK_ENGINE_RESULT_VERDICT_H

#include "engine/result/evidence.h"

// What a whole result comes to, from the best to the worst.
typedef enum Conclusion {
    CONCLUSION_PROVED,
    CONCLUSION_BOUNDED_AS_ASKED, // by the user's own bounds, or under --allow-bounded
    CONCLUSION_BOUNDED,
    CONCLUSION_UNCHECKED, // nobody enters, or what was named does not apply
    CONCLUSION_UNFINISHED,
    CONCLUSION_VIOLATED,
} Conclusion;

// What one search says of a property that it sought and did not see violated.
Verdict verdict_of_search(Extent extent, Fidelity fidelity);

// The properties that hold.
PropertySet verdicts_proved(const Evidence *evidence);

// Those that have a trace, though a search with no assumption has proved them. One of the two is
// wrong.
PropertySet verdicts_contradicted(const Evidence *evidence);

// Sets the run's verdicts, and the traces, bounds, bypass and refusal that go with them. The traces
// are borrowed from the evidence.
void verdicts_give(const Evidence *evidence, Run *run);

// Whether a violation of the property makes the exit code 1.
bool result_property_decides(const Result *result, Property property);
Conclusion result_conclusion(const Result *result);
ExitCode result_exit_code(const Result *result);

// The first deciding property that has the verdict, and the first run in which it has; else NULL.
const Run *result_find_verdict(const Result *result, Verdict verdict, Property *property);

// Whether a lock passes with so many threads.
bool result_covers(const Result *result, uint32_t threads);

#endif
