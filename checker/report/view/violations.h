// The violations of a result, most important first, with those that add nothing marked.
#ifndef PICKLOCK_REPORT_VIEW_VIOLATIONS_H
#define PICKLOCK_REPORT_VIEW_VIOLATIONS_H

#include "report/view/trace_view.h"

typedef struct Violation {
    TitledTrace titled; // its title reads "PROPERTY is violated under MODEL, in 6 steps"
    const MemoryModel *memory;
    bool is_echo;    // the same property fails under a stronger model, whose trace is the simpler
    bool is_implied; // starvation, where a deadlock or a livelock shows it already
} Violation;

typedef ARRAY(Violation) Violations;

// Those that decide the exit code come first; then by property; then by model.
Violations violations_of_result(const Result *result);

#endif
