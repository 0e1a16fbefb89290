#include "engine/properties/lasso.h"

#include "base/limits.h"
#include "engine/properties/lag.h"
#include "engine/properties/left_behind.h"
#include "engine/search/shortest.h"

typedef struct Tracer {
    const Graph *graph;
    Counterexample *result;
    Scope scope;
    StemFinder *find_stem; // or NULL for the shortest
    void *context;
    Components components;
    Expansion expansion;
    uint32_t state; // where the path ends

    // What the cycle has yet to see: threads that must step or pause, buffers that must drain.
    uint64_t owed_steps;
    uint64_t owed_flushes;
    uint64_t passed_over; // after a sleep, so that no pause will do for them
    uint64_t steppers;
    Needs needs; // of its stale edges
    uint32_t cycle_state;
} Tracer;

typedef struct Visit {
    uint32_t state;
    uint32_t parent;
    uint32_t source; // the parent's state
    Edge edge;
} Visit;

typedef bool VisitTest(const Tracer *tracer, Visit visit);

static bool is_witness(void *context, const uint64_t *state) {
    const Tracer *tracer = context;
    const uint32_t number = state_set_find(&tracer->graph->states, state);
    return number != NOT_IN_SET && progress_is_witness(tracer->graph, &tracer->components,
                                                       tracer->result->property, number, NULL);
}

static bool find_callers_stem(Tracer *tracer) {
    const Graph *graph = tracer->graph;
    bool *is_target = allocate(graph->states.count, sizeof *is_target);
    for (uint32_t state = 0; state < graph->states.count; state++)
        is_target[state] =
            progress_is_witness(graph, &tracer->components, tracer->result->property, state, NULL);
    tracer->state = tracer->find_stem(tracer->context, is_target);
    release(is_target);
    return tracer->state != NOT_IN_SET;
}

static bool find_stem(Tracer *tracer) {
    const Graph *graph = tracer->graph;
    if (tracer->find_stem != NULL) return find_callers_stem(tracer);
    uint32_t first = 0;
    while (first < graph->states.count &&
           !progress_is_witness(graph, &tracer->components, tracer->result->property, first, NULL))
        first++;
    if (first == graph->states.count) return false;
    Findings findings = {0};
    uint64_t *end = allocate(graph->space->words, sizeof *end);
    const Target target = {.is_reached = is_witness, .within = &graph->states, .context = tracer};
    const bool is_found =
        shortest_find(graph->space, &target, &findings, &tracer->result->path, end);
    tracer->state = state_set_find(&graph->states, end);
    release(end);
    findings_release(&findings);
    return is_found;
}

static void expand(Tracer *tracer, uint32_t state) {
    const Graph *graph = tracer->graph;
    if (state < graph->expanded)
        graph_expand(graph, state, &tracer->expansion);
    else
        space_expand(graph->space, graph_state(graph, state), &tracer->expansion, NULL);
}

static void append_move(Tracer *tracer, Visit visit) {
    const Graph *graph = tracer->graph;
    const Move move = edge_move(graph->tables, visit.edge);
    ARRAY_PUSH(&tracer->result->path, move);
    // Whether counters let the cycle go on for ever is left to its replay.
    if (tracer->scope.allows_lag && graph->space->counting == NULL)
        needs_note_edge(&tracer->needs, graph->space, graph_state(graph, visit.source), visit.edge);
    tracer->state = visit.state;
    expand(tracer, visit.state);
    const uint64_t mover = UINT64_C(1) << move.thread;
    if (!move.is_flush) {
        tracer->passed_over |= scope_passed_over(tracer->scope, graph, visit.source, move.thread);
        tracer->steppers |= mover;
    }
    tracer->owed_steps &= tracer->expansion.duties.must_step & ~(move.is_flush ? 0 : mover);
    tracer->owed_flushes &= tracer->expansion.duties.must_flush & ~(move.is_flush ? mover : 0);
}

static void append_visits(Tracer *tracer, Visit *visits, uint32_t last) {
    // Turns the links round, so that they can be followed from the first.
    uint32_t first = 0;
    for (uint32_t index = last; index != 0;) {
        const uint32_t parent = visits[index].parent;
        visits[index].parent = first;
        first = index;
        index = parent;
    }
    for (; first != 0; first = visits[first].parent) append_move(tracer, visits[first]);
}

// Extends the path by the fewest moves that end with a wanted one. A cycle stays in its component.
static bool extend(Tracer *tracer, VisitTest *is_wanted) {
    const Graph *graph = tracer->graph;
    const Summary *component = components_summary(&tracer->components, tracer->state);
    Interner seen = {0};
    ARRAY(Visit) visits = {0};
    ARRAY_PUSH(&visits, (Visit){.state = tracer->state});
    bool is_found = false;
    for (uint32_t head = 0; !is_found && head < visits.count && !limits_reached(); head++) {
        if (visits.items[head].state >= graph->expanded) continue;
        expand(tracer, visits.items[head].state);
        for (size_t index = 0; !is_found && index < tracer->expansion.count; index++) {
            const Edge edge = tracer->expansion.edges[index];
            const uint32_t target =
                state_set_find(&graph->states, expansion_successor(&tracer->expansion, index));
            const uint32_t source = visits.items[head].state;
            const size_t place = graph_edge_place(graph, graph_record(graph, source), index);
            const Label label = {edge.thread, edge.flags};
            if (!scope_follows(tracer->scope, label, place) ||
                components_bar_step(&tracer->components, source, label) ||
                (tracer->scope.kind != SCOPE_WAITING &&
                 components_summary(&tracer->components, target) != component))
                continue;
            const Visit visit = {target, head, source, edge};
            is_found = is_wanted(tracer, visit);
            const uint32_t known = interner_count(&seen);
            if (is_found || interner_add(&seen, &target, sizeof target) == known)
                ARRAY_PUSH(&visits, visit);
        }
    }
    if (is_found) append_visits(tracer, visits.items, (uint32_t)visits.count - 1);
    interner_release(&seen);
    ARRAY_RELEASE(&visits);
    return is_found;
}

static uint64_t owed_turns(const Tracer *tracer) {
    return tracer->owed_steps | (tracer->passed_over & ~tracer->steppers);
}

static bool meets_an_obligation(const Tracer *tracer, Visit visit) {
    const Edge edge = visit.edge;
    const uint64_t owed =
        (edge.flags & MOVE_FLUSH) != 0 ? tracer->owed_flushes : owed_turns(tracer);
    if ((owed >> edge.thread & 1) != 0 ||
        needs_are_helped_by(&tracer->needs, tracer->graph->space,
                            graph_state(tracer->graph, visit.source), edge))
        return true;
    // Only another thread's step can put a thread to sleep, block it, or end an atomic section.
    Expansion after;
    expansion_start(&after, tracer->graph->space);
    space_expand(tracer->graph->space, graph_state(tracer->graph, visit.state), &after, NULL);
    const bool pauses = ((tracer->owed_steps & ~after.duties.must_step) |
                         (tracer->owed_flushes & ~after.duties.must_flush)) != 0;
    expansion_release(&after);
    return pauses;
}

static bool closes_cycle(const Tracer *tracer, Visit visit) {
    return visit.state == tracer->cycle_state;
}

static bool rival_enters(const Tracer *tracer, Visit visit) {
    return visit.edge.thread == tracer->result->rival && (visit.edge.flags & MOVE_ENTERS) != 0;
}

static bool find_cycle(Tracer *tracer) {
    Counterexample *result = tracer->result;
    result->cycle_start = result->path.count;
    tracer->cycle_state = tracer->state;
    expand(tracer, tracer->state);
    if (tracer->scope.kind == SCOPE_STALLED)
        result->victim = (uint32_t)__builtin_ctzll(tracer->expansion.duties.pending);
    if (tracer->scope.kind == SCOPE_WHOLE) {
        result->stuck = components_stuck_threads(&tracer->components, tracer->graph, tracer->state);
        result->victim = (uint32_t)__builtin_ctzll(result->stuck);
    }
    tracer->owed_steps = tracer->expansion.duties.must_step & ~tracer->expansion.duties.exiting;
    tracer->owed_flushes = tracer->expansion.duties.must_flush;
    // The way back may have a stale edge, and so new needs.
    for (;;) {
        const bool owes =
            (owed_turns(tracer) | tracer->owed_flushes) != 0 || !needs_are_met(&tracer->needs);
        if (!owes && tracer->state == tracer->cycle_state) return true;
        if (!extend(tracer, owes ? meets_an_obligation : closes_cycle)) return false;
    }
}

static bool find_overtaking(Tracer *tracer) {
    uint64_t rivals = 0;
    progress_is_witness(tracer->graph, &tracer->components, PROPERTY_FCFS, tracer->state, &rivals);
    tracer->result->rival = (uint32_t)__builtin_ctzll(rivals);
    return extend(tracer, rival_enters);
}

static bool find_in_scope(Tracer tracer) {
    const Graph *graph = tracer.graph;
    Counterexample *counterexample = tracer.result;
    const size_t known = counterexample->path.count;
    expansion_start(&tracer.expansion, graph->space);
    const bool has_components = lag_find_components(&tracer.components, graph, tracer.scope);
    tracer.scope.barred_stale_edges = tracer.components.barred_stale_edges;
    if (has_components && counterexample->property == PROPERTY_STUCK_AT_EXIT)
        left_behind_excuse(&tracer.components, graph, &counterexample->activity);
    const bool is_found = has_components && find_stem(&tracer) &&
                          (counterexample->property == PROPERTY_FCFS ? find_overtaking(&tracer)
                                                                     : find_cycle(&tracer));
    components_release(&tracer.components);
    expansion_release(&tracer.expansion);
    needs_release(&tracer.needs);
    if (!is_found) counterexample->path.count = known;
    return is_found;
}

// A cycle with no lag is easier to read.
bool lasso_find(const Graph *graph, Counterexample *counterexample) {
    const Scope scope = progress_scope(graph, counterexample->property, counterexample->victim);
    Scope strict = scope;
    strict.allows_lag = false;
    return find_in_scope((Tracer){graph, counterexample, .scope = strict}) ||
           (scope.allows_lag && !limits_reached() &&
            find_in_scope((Tracer){graph, counterexample, .scope = scope}));
}

bool lasso_find_after(const Graph *graph, Counterexample *counterexample, StemFinder *find_own_stem,
                      void *context) {
    const Scope scope = progress_scope(graph, counterexample->property, counterexample->victim);
    return find_in_scope((Tracer){graph, counterexample, scope, find_own_stem, .context = context});
}
