#include "engine/properties/lag.h"

#include "base/limits.h"

static void move_into(Interner *set, NeedList *list, uint32_t component) {
    for (size_t index = 0; index < list->count; index++) {
        list->items[index].component = component;
        interner_add(set, &list->items[index], sizeof(Need));
    }
    list->count = 0;
}

static bool includes(const Interner *set, const Need *need) {
    return interner_find(set, need, sizeof *need) != NOT_INTERNED;
}

void needs_note_edge(Needs *needs, const Space *space, const uint64_t *state, Edge edge) {
    NeedList raised = {0};
    NeedList met = {0};
    space->rules->list_needs(space, state, edge, &raised, &met);
    move_into(&needs->raised, &raised, 0);
    move_into(&needs->met, &met, 0);
    ARRAY_RELEASE(&raised);
    ARRAY_RELEASE(&met);
}

bool needs_are_helped_by(const Needs *needs, const Space *space, const uint64_t *state, Edge edge) {
    if (needs_are_met(needs)) return false;
    Needs own = {0};
    needs_note_edge(&own, space, state, edge);
    bool helps = false;
    for (uint32_t number = 0; number < interner_count(&own.met); number++) {
        const Need *need = interner_key(&own.met, number);
        helps |= includes(&needs->raised, need) && !includes(&needs->met, need);
    }
    needs_release(&own);
    return helps;
}

bool needs_are_met(const Needs *needs) {
    for (uint32_t number = 0; number < interner_count(&needs->raised); number++)
        if (!includes(&needs->met, interner_key(&needs->raised, number))) return false;
    return true;
}

void needs_release(Needs *needs) {
    interner_release(&needs->raised);
    interner_release(&needs->met);
}

// A need of an edge.
typedef struct Claim {
    size_t place; // of the edge
    Need need;
} Claim;

// What a fair component has within it.
typedef enum Inside { INSIDE_NEED = 1, INSIDE_CHANGE = 2 } Inside;

typedef struct Pruner {
    const Graph *graph;
    Scope scope;
    const Components *components;
    uint64_t *barred;
    uint8_t *insides; // of each component
    Expansion expansion;
    NeedList raised_by_edge;
    NeedList met_by_edge;
    Interner met;
    ARRAY(Claim) claims;
    bool has_barred;
} Pruner;

static uint32_t component_of(const Pruner *pruner, size_t state) {
    return components_summary_number(pruner->components, state);
}

static bool is_inner(const Pruner *pruner, size_t state, uint32_t edge) {
    const uint32_t *record = graph_record(pruner->graph, state);
    const Label label = graph_labelling(pruner->graph, record)->labels[edge];
    return component_of(pruner, record[1 + edge]) == component_of(pruner, state) &&
           !components_bar_step(pruner->components, state, label) &&
           scope_follows(pruner->scope, label, graph_edge_place(pruner->graph, record, edge));
}

static void bar(Pruner *pruner, size_t place) {
    pruner->barred[place / 64] |= UINT64_C(1) << place % 64;
    pruner->has_barred = true;
}

static void look_inside(Pruner *pruner, size_t state) {
    const Graph *graph = pruner->graph;
    const Labelling *labelling = graph_labelling(graph, graph_record(graph, state));
    for (uint32_t edge = 0; edge < labelling->count; edge++) {
        if (!is_inner(pruner, state, edge)) continue;
        const Label label = labelling->labels[edge];
        const bool writes = operation_may_write(
            tables_operation(graph->tables, graph_state(graph, state), label.thread));
        pruner->insides[component_of(pruner, state)] |=
            ((label.flags & MOVES_WITH_NEEDS) != 0 ? INSIDE_NEED : 0) |
            (writes || (label.flags & MOVE_ADVANCES) != 0 ? INSIDE_CHANGE : 0);
    }
}

// With no write in the component, and no counter that moves, no need is met, and the state need not
// be expanded to tell.
static void gather_needs(Pruner *pruner, size_t state) {
    const Graph *graph = pruner->graph;
    const uint32_t *record = graph_record(graph, state);
    const Labelling *labelling = graph_labelling(graph, record);
    const uint32_t component = component_of(pruner, state);
    const bool has_change = (pruner->insides[component] & INSIDE_CHANGE) != 0;
    if (has_change) graph_expand(graph, state, &pruner->expansion);
    for (uint32_t index = 0; index < labelling->count && !limits_reached(); index++) {
        if (!is_inner(pruner, state, index)) continue;
        const size_t place = graph_edge_place(graph, record, index);
        if (!has_change) {
            if ((labelling->labels[index].flags & MOVE_STALE) != 0) bar(pruner, place);
            continue;
        }
        const Edge edge = pruner->expansion.edges[index];
        graph->space->rules->list_needs(graph->space, graph_state(graph, state), edge,
                                        &pruner->raised_by_edge, &pruner->met_by_edge);
        move_into(&pruner->met, &pruner->met_by_edge, component);
        while (pruner->raised_by_edge.count > 0) {
            Need need = pruner->raised_by_edge.items[--pruner->raised_by_edge.count];
            need.component = component;
            if (!includes(&pruner->met, &need) &&
                ARRAY_TRY_RESERVE(&pruner->claims, pruner->claims.count + 1))
                ARRAY_PUSH(&pruner->claims, (Claim){place, need});
        }
    }
}

// Only fair components matter, since no part of another is fair. True if it has barred an edge.
static bool bar_unmet_needs(Components *components, const Graph *graph, Scope scope) {
    Pruner pruner = {.graph = graph,
                     .scope = scope,
                     .components = components,
                     .barred = components->barred_stale_edges,
                     .insides = allocate(components->summaries.count, 1)};
    expansion_start(&pruner.expansion, graph->space);
    for (size_t state = 0; state < graph->expanded; state++)
        if ((components_summary(components, state)->flags & COMPONENT_FAIR) != 0)
            look_inside(&pruner, state);
    for (size_t state = 0; state < graph->expanded && !limits_reached(); state++)
        if ((pruner.insides[component_of(&pruner, state)] & INSIDE_NEED) != 0)
            gather_needs(&pruner, state);
    for (size_t index = 0; index < pruner.claims.count; index++)
        if (!includes(&pruner.met, &pruner.claims.items[index].need))
            bar(&pruner, pruner.claims.items[index].place);
    expansion_release(&pruner.expansion);
    release(pruner.insides);
    ARRAY_RELEASE(&pruner.raised_by_edge);
    ARRAY_RELEASE(&pruner.met_by_edge);
    interner_release(&pruner.met);
    ARRAY_RELEASE(&pruner.claims);
    return pruner.has_barred;
}

bool lag_find_components(Components *components, const Graph *graph, Scope scope) {
    if (!scope.allows_lag) return components_find(components, graph, scope);
    uint64_t *barred = allocate(graph->records.count / 64 + 1, sizeof *barred);
    scope.barred_stale_edges = barred;
    bool ok = components_find(components, graph, scope);
    components->barred_stale_edges = barred;
    while (ok && bar_unmet_needs(components, graph, scope)) {
        Components before = *components;
        before.barred_stale_edges = NULL;
        ok = components_find(components, graph, scope);
        components->barred_stale_edges = barred;
        if (ok) components_keep_ways_out(components, &before, graph);
        components_release(&before);
    }
    return ok && !limits_reached();
}
