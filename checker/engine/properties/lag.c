#include "engine/properties/lag.h"

#include "base/limits.h"
#include "engine/views/views.h"

typedef enum NeedKind { NEED_LAST_WRITE, NEED_VALUE, NEED_CATCHING_UP } NeedKind;

// It has no padding, so it can be hashed as bytes.
typedef struct Need {
    uint64_t detail; // the value, or the thread that must catch up
    uint32_t component;
    uint16_t location;
    uint16_t kind; // a NeedKind
} Need;

typedef ARRAY(Need) NeedList;

// In the next three, the views are open at the edge's state.
static uint32_t message_met(Views *views, Edge edge) {
    const uint32_t location = views_study(views, edge.move).location;
    return location != NO_LOCATION ? store_count(&views->source, location) - 1 - edge.age : 0;
}

static void list_raised(const Tables *tables, Edge edge, uint32_t component, NeedList *list) {
    Views *views = tables->views;
    if (edge.age == 0) return;
    const MoveFacts facts = views_study(views, edge.move);
    if (views->options.precision.is_exact) {
        ARRAY_PUSH(list, (Need){edge.thread, component, facts.location, NEED_CATCHING_UP});
        return;
    }
    ARRAY_PUSH(list, (Need){0, component, facts.location, NEED_LAST_WRITE});
    const Message *message =
        store_message(&views->source, facts.location, message_met(views, edge));
    if (!facts.is_store && (message->flags & MESSAGE_ANY_BYTE) == 0)
        ARRAY_PUSH(list,
                   (Need){views_value(views, message), component, facts.location, NEED_VALUE});
}

static void list_catching_up(const Tables *tables, const uint64_t *state, Edge edge,
                             uint32_t component, NeedList *list) {
    Views *views = tables->views;
    const Store *after = views_preview(views, state[tables->words - 1], edge.move,
                                       edge.entry - tables->moves.items[edge.move].first_entry,
                                       message_met(views, edge));
    for (uint32_t location = 0; location < views->layout.history_count; location++) {
        const uint32_t slot = store_current(after, edge.thread)[location];
        const uint64_t writers = views->layout.locations.items[location].writers;
        const bool is_last =
            slot == store_message(after, location, store_count(after, location) - 1)->slot;
        const bool moves_forward = slot > store_current(&views->source, edge.thread)[location];
        if (is_last || (moves_forward && __builtin_popcountll(writers) == 1))
            ARRAY_PUSH(list, (Need){edge.thread, component, (uint16_t)location, NEED_CATCHING_UP});
    }
}

static void list_writes(const Tables *tables, Edge edge, uint32_t component, NeedList *list) {
    const Layout *layout = &tables->views->layout;
    const TableMove *move = &tables->moves.items[edge.move];
    const Operation operation = knowledge_operation(tables->views->knowledge, move->from.local);
    const Effect effect = operation_apply(&operation, edge.thread, move->move.alternative,
                                          edge_content(tables, edge));
    const Usage bytes = {.address = operation.address, .size = (uint8_t)operation.size};
    for (uint32_t number = 0; effect.stores && number < layout->history_count; number++) {
        const Location *location = &layout->locations.items[number];
        if (!usage_touches(&bytes, location)) continue;
        const uint64_t value = content_get(effect.content, location->address, location->size);
        ARRAY_PUSH(list, (Need){value, component, (uint16_t)number, NEED_VALUE});
        if (edge.age == 0)
            ARRAY_PUSH(list, (Need){0, component, (uint16_t)number, NEED_LAST_WRITE});
    }
}

static void list_met(const Tables *tables, const uint64_t *state, Edge edge, uint32_t component,
                     NeedList *list) {
    if (tables->views->options.precision.is_exact)
        list_catching_up(tables, state, edge, component, list);
    else
        list_writes(tables, edge, component, list);
}

static void move_into(Interner *set, NeedList *list) {
    for (size_t index = 0; index < list->count; index++)
        interner_add(set, &list->items[index], sizeof(Need));
    list->count = 0;
}

static bool includes(const Interner *set, const Need *need) {
    return interner_find(set, need, sizeof *need) != NOT_INTERNED;
}

void needs_note_edge(Needs *needs, const Tables *tables, const uint64_t *state, Edge edge) {
    NeedList list = {0};
    views_open(tables->views, state[tables->words - 1]);
    list_raised(tables, edge, 0, &list);
    move_into(&needs->raised, &list);
    list_met(tables, state, edge, 0, &list);
    move_into(&needs->met, &list);
    ARRAY_RELEASE(&list);
}

bool needs_are_helped_by(const Needs *needs, const Tables *tables, const uint64_t *state,
                         Edge edge) {
    if (needs_are_met(needs)) return false;
    NeedList list = {0};
    views_open(tables->views, state[tables->words - 1]);
    list_met(tables, state, edge, 0, &list);
    bool helps = false;
    for (size_t index = 0; index < list.count; index++)
        helps |= includes(&needs->raised, &list.items[index]) &&
                 !includes(&needs->met, &list.items[index]);
    ARRAY_RELEASE(&list);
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

// A need of a stale edge.
typedef struct Claim {
    size_t place; // of the edge
    Need need;
} Claim;

// What a fair component has within it.
typedef enum Inside { INSIDE_STALE_EDGE = 1, INSIDE_WRITE = 2 } Inside;

typedef struct Sieve {
    const Graph *graph;
    Scope scope;
    const Components *components;
    uint64_t *barred;
    uint8_t *insides; // of each component
    Expansion expansion;
    NeedList list;
    Interner met;
    ARRAY(Claim) claims;
    bool has_barred;
} Sieve;

static uint32_t component_of(const Sieve *sieve, size_t state) {
    return components_summary_number(sieve->components, state);
}

static bool is_inner(const Sieve *sieve, size_t state, uint32_t edge) {
    const uint32_t *record = graph_record(sieve->graph, state);
    return component_of(sieve, record[1 + edge]) == component_of(sieve, state) &&
           scope_follows(sieve->scope, graph_labelling(sieve->graph, record)->labels[edge],
                         graph_edge_place(sieve->graph, record, edge));
}

static void bar(Sieve *sieve, size_t place) {
    sieve->barred[place / 64] |= UINT64_C(1) << place % 64;
    sieve->has_barred = true;
}

static void look_inside(Sieve *sieve, size_t state) {
    const Graph *graph = sieve->graph;
    const Labelling *labelling = graph_labelling(graph, graph_record(graph, state));
    for (uint32_t edge = 0; edge < labelling->count; edge++) {
        if (!is_inner(sieve, state, edge)) continue;
        const Label label = labelling->labels[edge];
        const bool writes = operation_may_write(
            tables_operation(graph->tables, graph_state(graph, state), label.thread));
        sieve->insides[component_of(sieve, state)] |=
            ((label.flags & MOVE_STALE) != 0 ? INSIDE_STALE_EDGE : 0) | (writes ? INSIDE_WRITE : 0);
    }
}

// With no write in the component no need is met, and the state need not be expanded to tell.
static void gather_needs(Sieve *sieve, size_t state) {
    const Graph *graph = sieve->graph;
    const uint32_t *record = graph_record(graph, state);
    const Labelling *labelling = graph_labelling(graph, record);
    const uint32_t component = component_of(sieve, state);
    const bool has_write = (sieve->insides[component] & INSIDE_WRITE) != 0;
    if (has_write) graph_expand(graph, state, &sieve->expansion);
    for (uint32_t index = 0; index < labelling->count && !limits_reached(); index++) {
        if (!is_inner(sieve, state, index)) continue;
        const size_t place = graph_edge_place(graph, record, index);
        if (!has_write) {
            if ((labelling->labels[index].flags & MOVE_STALE) != 0) bar(sieve, place);
            continue;
        }
        const Edge edge = sieve->expansion.edges[index];
        list_met(graph->tables, graph_state(graph, state), edge, component, &sieve->list);
        move_into(&sieve->met, &sieve->list);
        list_raised(graph->tables, edge, component, &sieve->list);
        while (sieve->list.count > 0) {
            const Need need = sieve->list.items[--sieve->list.count];
            if (!includes(&sieve->met, &need) &&
                ARRAY_TRY_RESERVE(&sieve->claims, sieve->claims.count + 1))
                ARRAY_PUSH(&sieve->claims, (Claim){place, need});
        }
    }
}

// Only fair components matter, since no part of another is fair. True if it has barred an edge.
static bool bar_unmet_needs(Components *components, const Graph *graph, Scope scope) {
    Sieve sieve = {.graph = graph,
                   .scope = scope,
                   .components = components,
                   .barred = components->barred_stale_edges,
                   .insides = allocate(components->summaries.count, 1)};
    expansion_start(&sieve.expansion, graph->tables);
    for (size_t state = 0; state < graph->expanded; state++)
        if ((components_summary(components, state)->flags & COMPONENT_FAIR) != 0)
            look_inside(&sieve, state);
    for (size_t state = 0; state < graph->expanded && !limits_reached(); state++)
        if ((sieve.insides[component_of(&sieve, state)] & INSIDE_STALE_EDGE) != 0)
            gather_needs(&sieve, state);
    for (size_t index = 0; index < sieve.claims.count; index++)
        if (!includes(&sieve.met, &sieve.claims.items[index].need))
            bar(&sieve, sieve.claims.items[index].place);
    expansion_release(&sieve.expansion);
    release(sieve.insides);
    ARRAY_RELEASE(&sieve.list);
    interner_release(&sieve.met);
    ARRAY_RELEASE(&sieve.claims);
    return sieve.has_barred;
}

// An edge that no fair cycle can keep taking may still be a way out of one.
static void keep_ways_out(Components *components, const Components *before, const Graph *graph) {
    for (size_t state = 0; state < graph->expanded; state++) {
        Summary *summary =
            &components->summaries.items[components_summary_number(components, state)];
        if ((summary->flags & COMPONENT_FAIR) != 0)
            summary->flags |= components_summary(before, state)->flags & COMPONENT_CAN_RETURN;
    }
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
        if (ok) keep_ways_out(components, &before, graph);
        components_release(&before);
    }
    return ok && !limits_reached();
}
