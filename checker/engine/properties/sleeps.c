#include "engine/properties/sleeps.h"

uint64_t sleeps_passed_over(const Graph *graph, bool is_of_starvation, size_t state,
                            uint32_t thread) {
    const Tables *tables = graph->tables;
    const bool is_plain = tables->machine->has_plain_sleep;
    if (state >= graph->expanded || (is_of_starvation && is_plain)) return 0;
    const Operation *step = tables_operation(tables, graph_state(graph, state), thread);
    if ((step->flags & FLAG_AFTER_SLEEP) == 0) return 0;
    const Duties *duties = &graph_labelling(graph, graph_record(graph, state))->duties;
    uint64_t others = duties->must_step & duties->pending & ~(UINT64_C(1) << thread);
    for (uint64_t rest = is_plain ? others : 0; rest != 0; rest &= rest - 1)
        if (tables_operation(tables, graph_state(graph, state), (uint32_t)__builtin_ctzll(rest))
                ->address != step->address)
            others &= ~(rest & (0 - rest));
    return others;
}
