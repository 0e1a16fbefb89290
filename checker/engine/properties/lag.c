#include "engine/properties/lag.h"

#include "base/limits.h"

#include <pthread.h>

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

// A way in which a component's cycles can leave the threads in other places.
typedef struct Turn {
    Naming naming;
    uint64_t component;
} Turn;

typedef struct Pruner {
    const Graph *graph;
    Scope scope;
    const Components *components;
    uint64_t *barred;
    uint8_t *insides; // of each component
    Expansion expansion;
    size_t expanded_state;
    NeedList raised_by_edge;
    NeedList met_by_edge;
    Interner met;
    ARRAY(Claim) claims;
    bool has_barred;

    // Only with symmetry.
    Naming *namings;       // of each node that has been named: who stands in each place
    Interner turns;        // those of one component stand together
    uint32_t *first_turns; // of each component
    ARRAY(uint32_t) pending;
} Pruner;

// A node, and the edges of its state.
typedef struct Node {
    size_t number;
    size_t state;
    uint32_t component;
    const uint32_t *record;
    const Labelling *labelling;
} Node;

static uint32_t component_of(const Pruner *pruner, size_t node) {
    return components_summary_number(pruner->components, node);
}

static Node node_at(const Pruner *pruner, size_t number) {
    const size_t state = number / pruner->components->width;
    const uint32_t *record = graph_record(pruner->graph, state);
    return (Node){number, state, component_of(pruner, number), record,
                  graph_labelling(pruner->graph, record)};
}

static size_t place_of(const Pruner *pruner, const Node *node, uint32_t edge) {
    return components_edge_place(pruner->components, pruner->graph, node->record, edge,
                                 node->number);
}

static size_t target_of(const Pruner *pruner, const Node *node, uint32_t edge) {
    const uint32_t width = pruner->components->width;
    const size_t state = node->record[1 + edge];
    if (width == 1) return state;
    return state * width + naming_place_of(graph_naming(node->record, node->labelling, edge),
                                           (uint32_t)(node->number % width));
}

static bool is_inner(const Pruner *pruner, const Node *node, uint32_t edge) {
    Scope scope = pruner->scope;
    if (pruner->components->width > 1)
        scope.subject = (uint32_t)(node->number % pruner->components->width);
    return component_of(pruner, target_of(pruner, node, edge)) == node->component &&
           !components_bar_step(pruner->components, node->number, node->labelling->labels[edge]) &&
           scope_follows(scope, node->labelling->labels[edge], place_of(pruner, node, edge));
}

static void bar(Pruner *pruner, size_t place) {
    pruner->barred[place / 64] |= UINT64_C(1) << place % 64;
    pruner->has_barred = true;
}

static void look_inside(Pruner *pruner, Node node) {
    const Graph *graph = pruner->graph;
    for (uint32_t edge = 0; edge < node.labelling->count; edge++) {
        if (!is_inner(pruner, &node, edge)) continue;
        const Label label = node.labelling->labels[edge];
        const bool writes = operation_may_write(
            tables_operation(graph->tables, graph_state(graph, node.state), label.thread));
        pruner->insides[node.component] |=
            ((label.flags & MOVES_WITH_NEEDS) != 0 ? INSIDE_NEED : 0) |
            (writes || (label.flags & MOVE_ADVANCES) != 0 ? INSIDE_CHANGE : 0);
    }
}

// Each node gets its names by one path from the first. Any other edge that comes to it with the
// names in other places gives a turn. No Naming is zero.
static void name_component(Pruner *pruner, Node first) {
    const uint32_t threads = pruner->graph->tables->thread_count;
    pruner->first_turns[first.component] = interner_count(&pruner->turns);
    pruner->namings[first.number] = NAMING_IDENTITY;
    ARRAY_PUSH(&pruner->pending, (uint32_t)first.number);
    while (pruner->pending.count > 0) {
        const Node node = node_at(pruner, pruner->pending.items[--pruner->pending.count]);
        for (uint32_t edge = 0; edge < node.labelling->count; edge++) {
            if (!is_inner(pruner, &node, edge)) continue;
            const size_t target = target_of(pruner, &node, edge);
            const Naming naming =
                naming_after(pruner->namings[node.number],
                             graph_naming(node.record, node.labelling, edge), threads);
            if (pruner->namings[target] == 0) {
                pruner->namings[target] = naming;
                ARRAY_PUSH(&pruner->pending, (uint32_t)target);
            } else if (pruner->namings[target] != naming) {
                const Naming turn =
                    naming_after(naming, naming_inverse(pruner->namings[target], threads), threads);
                interner_add(&pruner->turns, &(Turn){turn, node.component}, sizeof(Turn));
            }
        }
    }
}

// From places to names.
static void name_needs(const Pruner *pruner, const Node *node, NeedList *needs) {
    if (pruner->namings == NULL || needs->count == 0) return;
    const Space *space = pruner->graph->space;
    const Naming places =
        naming_inverse(pruner->namings[node->number], space->tables->thread_count);
    for (size_t index = 0; index < needs->count; index++)
        needs->items[index] = space->rules->rename_need(space, needs->items[index], places);
}

static void note_needs(Pruner *pruner, const Node *node, uint32_t edge) {
    const Graph *graph = pruner->graph;
    if (pruner->expanded_state != node->state) graph_expand(graph, node->state, &pruner->expansion);
    pruner->expanded_state = node->state;
    if (limits_reached()) return;
    graph->space->rules->list_needs(graph->space, graph_state(graph, node->state),
                                    pruner->expansion.edges[edge], &pruner->raised_by_edge,
                                    &pruner->met_by_edge);
    name_needs(pruner, node, &pruner->raised_by_edge);
    name_needs(pruner, node, &pruner->met_by_edge);
    move_into(&pruner->met, &pruner->met_by_edge, node->component);
    while (pruner->raised_by_edge.count > 0) {
        Need need = pruner->raised_by_edge.items[--pruner->raised_by_edge.count];
        need.component = node->component;
        if (!includes(&pruner->met, &need) &&
            ARRAY_TRY_RESERVE(&pruner->claims, pruner->claims.count + 1))
            ARRAY_PUSH(&pruner->claims, (Claim){place_of(pruner, node, edge), need});
    }
}

// With no write in the component, and no counter that moves, no need is met, and the state need not
// be expanded to tell.
static void gather_needs(Pruner *pruner, Node node) {
    const bool has_change = (pruner->insides[node.component] & INSIDE_CHANGE) != 0;
    if (has_change && pruner->namings != NULL && pruner->namings[node.number] == 0)
        name_component(pruner, node);
    for (uint32_t edge = 0; edge < node.labelling->count && !limits_reached(); edge++) {
        if (!is_inner(pruner, &node, edge)) continue;
        if (has_change)
            note_needs(pruner, &node, edge);
        else if ((node.labelling->labels[edge].flags & MOVE_STALE) != 0)
            bar(pruner, place_of(pruner, &node, edge));
    }
}

// Going round again after a turn, other threads meet what these have met.
static void take_turns(Pruner *pruner) {
    const Space *space = pruner->graph->space;
    for (uint32_t number = 0; number < interner_count(&pruner->met) && !limits_reached();
         number++) {
        const Need need = *(const Need *)interner_key(&pruner->met, number);
        for (uint32_t each = pruner->first_turns[need.component];
             each < interner_count(&pruner->turns); each++) {
            const Turn *turn = interner_key(&pruner->turns, each);
            if (turn->component != need.component) break;
            const Need turned = space->rules->rename_need(space, need, turn->naming);
            interner_add(&pruner->met, &turned, sizeof turned);
        }
    }
}

// A space expands states for one job at a time.
static void gather_all_needs(Pruner *pruner, size_t nodes) {
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&mutex);
    for (size_t node = 0; node < nodes && !limits_reached(); node++)
        if ((pruner->insides[component_of(pruner, node)] & INSIDE_NEED) != 0)
            gather_needs(pruner, node_at(pruner, node));
    pthread_mutex_unlock(&mutex);
    if (pruner->namings != NULL) take_turns(pruner);
}

// Only fair components matter, since no part of another is fair. True if it has barred an edge.
static bool bar_unmet_needs(Components *components, const Graph *graph, Scope scope) {
    const size_t nodes = graph->expanded * components->width;
    Pruner pruner = {.graph = graph,
                     .scope = scope,
                     .components = components,
                     .barred = components->barred_stale_edges,
                     .insides = allocate(components->summaries.count, 1),
                     .expanded_state = SIZE_MAX};
    if (graph->symmetry != NULL) {
        pruner.namings = try_allocate(graph->states.count * components->width, sizeof(Naming));
        pruner.first_turns = allocate(components->summaries.count, sizeof(uint32_t));
    }
    expansion_start(&pruner.expansion, graph->space);
    for (size_t node = 0; node < nodes; node++)
        if ((components_summary(components, node)->flags & COMPONENT_FAIR) != 0)
            look_inside(&pruner, node_at(&pruner, node));
    gather_all_needs(&pruner, nodes);
    for (size_t index = 0; index < pruner.claims.count; index++)
        if (!includes(&pruner.met, &pruner.claims.items[index].need))
            bar(&pruner, pruner.claims.items[index].place);
    expansion_release(&pruner.expansion);
    release(pruner.insides);
    ARRAY_RELEASE(&pruner.raised_by_edge);
    ARRAY_RELEASE(&pruner.met_by_edge);
    interner_release(&pruner.met);
    ARRAY_RELEASE(&pruner.claims);
    release(pruner.namings);
    interner_release(&pruner.turns);
    release(pruner.first_turns);
    ARRAY_RELEASE(&pruner.pending);
    return pruner.has_barred;
}

bool lag_find_components(Components *components, const Graph *graph, Scope scope) {
    if (!scope.allows_lag) return components_find(components, graph, scope);
    uint64_t *barred =
        allocate(graph->records.count * components_width(graph, scope) / 64 + 1, sizeof *barred);
    scope.barred_stale_edges = barred;
    bool ok = components_find(components, graph, scope);
    components->barred_stale_edges = barred;
    while (ok && bar_unmet_needs(components, graph, scope)) {
        Components before = *components;
        before.barred_stale_edges = NULL;
        Scope finer = scope;
        finer.coarser = &before;
        ok = components_find(components, graph, finer);
        components->barred_stale_edges = barred;
        if (ok) components_keep_ways_out(components, &before, graph);
        components_release(&before);
    }
    return ok && !limits_reached();
}
