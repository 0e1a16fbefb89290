// The states that a breadth-first search has met, numbered, and the edges between them.
#ifndef PICKLOCK_ENGINE_SEARCH_GRAPH_H
#define PICKLOCK_ENGINE_SEARCH_GRAPH_H

#include "engine/partial_order/footprints.h"
#include "engine/search/state_set.h"
#include "engine/space/space.h"

#include <string.h>

typedef struct Label {
    uint8_t thread;
    uint8_t flags; // MoveFlags
} Label;

// All that is kept of an expansion but where its edges lead. Few states differ in it.
typedef struct Labelling {
    Duties duties;
    uint32_t count;
    uint16_t is_open;
    uint16_t flags; // those of all its labels
    Label labels[];
} Labelling;

enum { WORDS_OF_A_NAMING = 2, STATES_OF_A_PAGE = 256 };

typedef struct Graph {
    const Space *space;
    const Tables *tables;     // the space's
    const Symmetry *symmetry; // the space's, if the graph is reduced by it; else NULL
    Footprints *footprints;   // NULL unless it is reduced by partial orders
    StateSet states;          // in order of distance; 0 is the start
    size_t expanded;          // all the successors of the states below this number are in the set
    size_t ordered;           // so many were expanded when happens_before.h last had no doubt

    Findings findings;  // so far
    bool is_reduced;    // as its goal was
    bool is_broken_off; // by a limit, in the middle of a level

    // Unless the goal needs no edges, each of those states has a record: the number of its
    // labelling, the target of each edge, and with symmetry how each rearranges the threads.
    Interner labellings;
    ARRAY(uint32_t) records;
    ARRAY(size_t) page_starts;
    ARRAY(uint32_t) starts; // of each record, from that of its page
    bool has_edges;
    uint8_t edge_flags; // the MoveFlags that some edge has
} Graph;

// A zeroed graph may be released too.
void graph_release(Graph *graph);

// The edges of an expanded state as the search took them. With symmetry, their successors are not
// yet in canonical form.
void graph_expand(const Graph *graph, size_t number, Expansion *expansion);

static inline const uint64_t *graph_state(const Graph *graph, size_t number) {
    return state_set_get(&graph->states, number);
}

static inline const uint32_t *graph_record(const Graph *graph, size_t number) {
    return &graph->records.items[graph->page_starts.items[number / STATES_OF_A_PAGE] +
                                 graph->starts.items[number]];
}

static inline const Labelling *graph_labelling(const Graph *graph, const uint32_t *record) {
    return interner_key(&graph->labellings, record[0]);
}

// A number that no other edge of the graph has, below the count of `records`.
static inline size_t graph_edge_place(const Graph *graph, const uint32_t *record, size_t edge) {
    return (size_t)(record - graph->records.items) + 1 + edge;
}

static inline Naming graph_naming(const uint32_t *record, const Labelling *labelling, size_t edge) {
    Naming naming;
    memcpy(&naming, &record[1 + labelling->count + WORDS_OF_A_NAMING * edge], sizeof naming);
    return naming;
}

#endif
