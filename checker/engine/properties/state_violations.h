// What each state of a graph for traces violates: exclusion, assertions or deadlock freedom.
#ifndef PICKLOCK_ENGINE_PROPERTIES_STATE_VIOLATIONS_H
#define PICKLOCK_ENGINE_PROPERTIES_STATE_VIOLATIONS_H

#include "engine/properties/progress.h"

typedef struct StateViolations {
    const Graph *graph;
    Components components;
} StateViolations;

// False if a limit was reached. To be released either way.
bool state_violations_find(StateViolations *violations, const Graph *graph);
void state_violations_release(StateViolations *violations);

// PROPERTY_COUNT if the state violates none of the three.
Property state_violations_of(const StateViolations *violations, size_t number);

#endif
