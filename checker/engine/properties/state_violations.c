#include "engine/properties/state_violations.h"

bool state_violations_find(StateViolations *violations, const Graph *graph) {
    violations->graph = graph;
    return components_find(&violations->components, graph,
                           progress_scope(graph, PROPERTY_DEADLOCK_FREEDOM, 0));
}

void state_violations_release(StateViolations *violations) {
    components_release(&violations->components);
}

Property state_violations_of(const StateViolations *violations, size_t number) {
    const Space *space = violations->graph->space;
    const Tables *tables = space->tables;
    const uint64_t *state = graph_state(violations->graph, number);
    if (space->rules->breaks_exclusion(space, state)) return PROPERTY_MUTUAL_EXCLUSION;
    for (uint32_t thread = 0; thread < tables->thread_count; thread++)
        if (tables_thread(tables, state, thread)->fails) return PROPERTY_ASSERTIONS;
    return progress_verdict_of_state(violations->graph, &violations->components,
                                     PROPERTY_DEADLOCK_FREEDOM, number) == VERDICT_VIOLATED
               ? PROPERTY_DEADLOCK_FREEDOM
               : PROPERTY_COUNT;
}
