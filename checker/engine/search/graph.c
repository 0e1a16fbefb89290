#include "engine/search/graph.h"

void graph_release(Graph *graph) {
    if (graph->footprints != NULL) footprints_release(graph->footprints);
    release(graph->footprints);
    state_set_release(&graph->states);
    findings_release(&graph->findings);
    interner_release(&graph->labellings);
    ARRAY_RELEASE(&graph->records);
    ARRAY_RELEASE(&graph->page_starts);
    ARRAY_RELEASE(&graph->starts);
    *graph = (Graph){0};
}

// A reduction may since have come to choose otherwise, so the record says which threads moved.
void graph_expand(const Graph *graph, size_t number, Expansion *expansion) {
    space_expand(graph->space, graph_state(graph, number), expansion, NULL);
    const Labelling *labelling = graph_labelling(graph, graph_record(graph, number));
    uint64_t threads = 0;
    for (uint32_t edge = 0; edge < labelling->count; edge++)
        threads |= UINT64_C(1) << labelling->labels[edge].thread;
    expansion_keep_threads(expansion, threads);
}
