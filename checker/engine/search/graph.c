#include "engine/search/graph.h"

#include "base/limits.h"
#include "base/status_line.h"

#include <string.h>

enum { BATCH_STATES = 64, BATCHES_BETWEEN_UPDATES = 256 };

static bool expand_batch(Graph *graph, size_t end, Expansion *expansion, uint64_t *successors,
                         Findings *findings) {
    const Tables *tables = graph->tables;
    size_t count = 0;
    for (size_t number = graph->expanded; number < end; number++) {
        expansion_compute(expansion, tables, graph_state(graph, number), findings);
        findings->breaks_exclusion |= crowd_breaks_exclusion(expansion->crowd);
        memcpy(&successors[count * tables->words], expansion->successors,
               expansion->count * tables->words * sizeof *successors);
        count += expansion->count;
    }
    for (size_t index = 0; graph->symmetry != NULL && index < count; index++)
        symmetry_normalise(graph->symmetry, &successors[index * tables->words]);
    if (limits_reached() || !state_set_reserve(&graph->states, count)) return false;
    state_set_add_all(&graph->states, successors, count);
    graph->expanded = end;
    return true;
}

static bool expand_level(Graph *graph, Expansion *expansion, uint64_t *successors,
                         Findings *findings) {
    const size_t level_end = graph->states.count;
    for (size_t batch = 0; graph->expanded < level_end; batch++) {
        const size_t end = graph->expanded + BATCH_STATES;
        if (!expand_batch(graph, end < level_end ? end : level_end, expansion, successors,
                          findings))
            return false;
        if (batch % BATCHES_BETWEEN_UPDATES == 0)
            status_line_update("building the graph", graph->states.count, findings->depth);
    }
    findings->depth++;
    findings->is_complete = graph->expanded == graph->states.count;
    return true;
}

static void build(Graph *graph, const SearchGoal *goal, Findings *findings) {
    const Tables *tables = graph->tables;
    state_set_start(&graph->states, tables->words);
    Expansion expansion;
    expansion_start(&expansion, tables);
    uint64_t *successors = allocate(((size_t)BATCH_STATES * tables->most_moves + 1) * tables->words,
                                    sizeof *successors);
    bool goes_on = state_set_reserve(&graph->states, 1);
    if (goes_on) state_set_add(&graph->states, successors);
    while (goes_on) {
        goes_on = expand_level(graph, &expansion, successors, findings);
        findings->states = graph->states.count;
        goes_on = goes_on && !findings_end_search(findings, goal);
    }
    release(successors);
    expansion_release(&expansion);
}

void graph_build(Graph *graph, const Tables *tables, const SearchGoal *goal, Findings *findings) {
    graph_build_symmetric(graph, tables, NULL, goal, findings);
}

void graph_build_symmetric(Graph *graph, const Tables *tables, Symmetry *symmetry,
                           const SearchGoal *goal, Findings *findings) {
    *graph = (Graph){.tables = tables, .symmetry = symmetry};
    build(graph, goal, findings);
}

void graph_release(Graph *graph) {
    state_set_release(&graph->states);
    graph->expanded = 0;
}
