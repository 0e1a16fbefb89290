// Why this is enough. Take a real state from which some thread can never get further, and run on
// from it so that each time a name comes round, the next of its moves is made. The edges that this
// run takes again and again are a *trap*:
//   - they are strongly connected, and none gets the thread further;
//   - each move of each of their states has one among them, which is the one that its valuation
//   took;
//   - each rank that they advance, they also reset.
// So edges and states that can be in no trap are taken away until none is left. A trap is fair, so
// only the fair components need be looked at. Spurious moves are no way out, and are left aside.
#include "engine/properties/sure_progress.h"

#include "base/limits.h"
#include "engine/properties/components.h"
#include "engine/result/progress_definition.h"

#include <string.h>

enum {
    DEADLOCK = 1 << PROPERTY_DEADLOCK_FREEDOM,
    STUCK_AT_EXIT = 1 << PROPERTY_STUCK_AT_EXIT,
};

#define NO_NODE UINT32_MAX

typedef struct Arc {
    Drift drift;
    uint32_t target; // a node, or NO_NODE
    uint32_t move;   // the same for all that one move may come to
    uint8_t thread;
    bool returns;
    bool is_kept;
} Arc;

typedef struct Node {
    uint32_t state;
    uint32_t first_arc;
    uint32_t end_arc;
    uint32_t component; // or while they are being found, its place on the stack
    uint32_t lowest;
    uint32_t next_arc;
    bool is_kept;
    bool is_open; // it is on the stack
} Node;

typedef ARRAY(uint32_t) NodeNumbers;

typedef struct Traps {
    const Graph *graph;
    ARRAY(Node) nodes;
    ARRAY(Arc) arcs;
} Traps;

static const Labelling *labelling_of(const Graph *graph, size_t state) {
    return graph_labelling(graph, graph_record(graph, state));
}

static void add_arcs(Traps *traps, Node *node, const uint32_t *numbers, Expansion *expansion) {
    const Graph *graph = traps->graph;
    graph_expand(graph, node->state, expansion);
    node->first_arc = (uint32_t)traps->arcs.count;
    for (size_t index = 0; index < expansion->count; index++) {
        const Edge edge = expansion->edges[index];
        if ((edge.flags & (MOVE_STARTS | MOVE_SPURIOUS)) != 0 ||
            !ARRAY_TRY_RESERVE(&traps->arcs, traps->arcs.count + 1))
            continue;
        const bool is_unequal = graph->tables->moves.items[edge.move].is_unequal;
        ARRAY_PUSH(&traps->arcs, (Arc){graph->space->rules->drift_of(graph->space, edge),
                                       numbers[graph_record(graph, node->state)[1 + index]],
                                       edge.move - (is_unequal ? VARIANT_UNEQUAL : 0), edge.thread,
                                       (edge.flags & MOVE_RETURNS) != 0, true});
    }
    node->end_arc = (uint32_t)traps->arcs.count;
}

static void gather(Traps *traps, const Components *components) {
    const Graph *graph = traps->graph;
    uint32_t *numbers = try_allocate(graph->states.count, sizeof *numbers);
    for (uint32_t state = 0; numbers != NULL && state < graph->states.count; state++) {
        const bool counts = state < graph->expanded &&
                            (components_summary(components, state)->flags & COMPONENT_FAIR) != 0 &&
                            ARRAY_TRY_RESERVE(&traps->nodes, traps->nodes.count + 1);
        numbers[state] = counts ? (uint32_t)traps->nodes.count : NO_NODE;
        if (counts) ARRAY_PUSH(&traps->nodes, (Node){.state = state});
    }
    Expansion expansion;
    expansion_start(&expansion, graph->space);
    for (size_t number = 0; numbers != NULL && number < traps->nodes.count && !limits_reached();
         number++)
        add_arcs(traps, &traps->nodes.items[number], numbers, &expansion);
    expansion_release(&expansion);
    release(numbers);
}

static bool leads_on(const Traps *traps, const Arc *arc) {
    return arc->is_kept && arc->target != NO_NODE && traps->nodes.items[arc->target].is_kept;
}

static bool has_arc_for_each_move(const Traps *traps, const Node *node) {
    const Arc *first = &traps->arcs.items[node->first_arc];
    const Arc *end = &traps->arcs.items[node->end_arc];
    for (const Arc *arc = first; arc < end; arc++) {
        const Arc *other = first;
        while (other < end && (other->move != arc->move || !leads_on(traps, other))) other++;
        if (other == end) return false;
    }
    return true;
}

static void drop_nodes(Traps *traps) {
    for (bool has_dropped = true; has_dropped && !limits_reached();) {
        has_dropped = false;
        for (size_t number = traps->nodes.count; number-- > 0;) {
            Node *node = &traps->nodes.items[number];
            if (!node->is_kept || has_arc_for_each_move(traps, node)) continue;
            node->is_kept = false;
            has_dropped = true;
        }
    }
}

static void enter(Traps *traps, uint32_t number, NodeNumbers *path, NodeNumbers *stack) {
    Node *node = &traps->nodes.items[number];
    node->component = node->lowest = (uint32_t)stack->count;
    node->next_arc = node->first_arc;
    node->is_open = true;
    ARRAY_PUSH(path, number);
    ARRAY_PUSH(stack, number);
}

// Tarjan's way. A component has the number of its first node.
static void find_components_from(Traps *traps, uint32_t start, NodeNumbers *path,
                                 NodeNumbers *stack) {
    Node *nodes = traps->nodes.items;
    enter(traps, start, path, stack);
    while (path->count > 0) {
        const uint32_t number = path->items[path->count - 1];
        Node *node = &nodes[number];
        if (node->next_arc < node->end_arc) {
            const Arc *arc = &traps->arcs.items[node->next_arc];
            const Node *next = leads_on(traps, arc) ? &nodes[arc->target] : NULL;
            if (next != NULL && next->component == NO_NODE) {
                enter(traps, arc->target, path, stack);
                continue;
            }
            if (next != NULL && next->is_open && next->lowest < node->lowest)
                node->lowest = next->lowest;
            node->next_arc++;
            continue;
        }
        path->count--;
        const uint32_t place = node->component;
        for (; node->lowest == place && stack->count > place; stack->count--) {
            nodes[stack->items[stack->count - 1]].component = number;
            nodes[stack->items[stack->count - 1]].is_open = false;
        }
    }
}

static void find_components(Traps *traps) {
    NodeNumbers path = {0};
    NodeNumbers stack = {0};
    for (size_t number = 0; number < traps->nodes.count; number++)
        traps->nodes.items[number].component = NO_NODE;
    for (uint32_t number = 0; number < traps->nodes.count; number++)
        if (traps->nodes.items[number].is_kept && traps->nodes.items[number].component == NO_NODE)
            find_components_from(traps, number, &path, &stack);
    ARRAY_RELEASE(&path);
    ARRAY_RELEASE(&stack);
}

static bool is_inner(const Traps *traps, const Node *node, const Arc *arc) {
    return leads_on(traps, arc) && traps->nodes.items[arc->target].component == node->component;
}

// True if it has dropped one.
static bool drop_arcs(Traps *traps) {
    find_components(traps);
    uint64_t *resets = allocate(traps->nodes.count + 1, sizeof *resets);
    const Node *end = ARRAY_END(&traps->nodes);
    for (const Node *node = traps->nodes.items; node < end; node++)
        for (uint32_t index = node->first_arc; node->is_kept && index < node->end_arc; index++)
            if (is_inner(traps, node, &traps->arcs.items[index]))
                resets[node->component] |= traps->arcs.items[index].drift.resets;
    bool has_dropped = false;
    for (const Node *node = traps->nodes.items; node < end; node++) {
        for (uint32_t index = node->first_arc; node->is_kept && index < node->end_arc; index++) {
            Arc *arc = &traps->arcs.items[index];
            if (is_inner(traps, node, arc) && (arc->drift.advances & ~resets[node->component]) == 0)
                continue;
            has_dropped |= arc->is_kept;
            arc->is_kept = false;
        }
    }
    release(resets);
    return has_dropped;
}

// Leaves the traps in which none of these threads gets further. One that joins another is as well
// off as that one.
static void find_traps(Traps *traps, uint64_t threads, bool is_of_one) {
    const Graph *graph = traps->graph;
    const Machine *machine = graph->tables->machine;
    for (Arc *arc = traps->arcs.items; arc < ARRAY_END(&traps->arcs); arc++)
        arc->is_kept = !arc->returns || (threads >> arc->thread & 1) == 0;
    for (Node *node = traps->nodes.items; node < ARRAY_END(&traps->nodes); node++) {
        const Duties duties = labelling_of(graph, node->state)->duties;
        node->is_kept =
            (duties.pending & ~duties.exiting & threads) != 0 &&
            (!is_of_one ||
             machine->methods->joined_thread(
                 machine, tables_operation(graph->tables, graph_state(graph, node->state),
                                           (uint32_t)__builtin_ctzll(threads))) == MAX_THREADS);
    }
    do drop_nodes(traps);
    while (!limits_reached() && drop_arcs(traps));
}

// If no move in a trap has a second edge, it is one of the graph's last components, and is judged
// as such, unless an assumption hides what comes after it.
static PropertySet doubts_of_traps(const Traps *traps, const Components *components) {
    PropertySet doubts = 0;
    for (const Node *node = traps->nodes.items; node < ARRAY_END(&traps->nodes); node++) {
        if (!node->is_kept) continue;
        bool is_judged = (components_summary(components, node->state)->flags & COMPONENT_OPEN) == 0;
        for (uint32_t index = node->first_arc; index < node->end_arc; index++)
            for (uint32_t other = node->first_arc; other < index; other++)
                is_judged &= traps->arcs.items[other].move != traps->arcs.items[index].move;
        if (labelling_of(traps->graph, node->state)->duties.exiting == 0)
            doubts |= DEADLOCK;
        else if (!is_judged)
            doubts |= STUCK_AT_EXIT;
    }
    return doubts;
}

PropertySet sure_progress_doubts(const Graph *graph) {
    const bool judges_each = progress_definition(graph->tables->machine)->judges_each_thread;
    Traps traps = {.graph = graph};
    Components components;
    if (components_find(&components, graph,
                        (Scope){.kind = judges_each ? SCOPE_WHOLE : SCOPE_STALLED}))
        gather(&traps, &components);
    PropertySet doubts = 0;
    for (uint32_t thread = 0;
         thread < (judges_each ? graph->tables->thread_count : 1) && !limits_reached(); thread++) {
        find_traps(&traps, judges_each ? UINT64_C(1) << thread : UINT64_MAX, judges_each);
        doubts |= doubts_of_traps(&traps, &components);
    }
    components_release(&components);
    ARRAY_RELEASE(&traps.nodes);
    ARRAY_RELEASE(&traps.arcs);
    return limits_reached() ? DEADLOCK | STUCK_AT_EXIT : doubts;
}
