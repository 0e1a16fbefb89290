// A state here is one of the space, with one more word that numbers its watch. The search begins
// at each open read of the graph that has an early write, and drops a state once its watch is dead.
//
// A graph that stubborn sets have reduced has every read, but not every state in which it is made.
// So it rules load buffering out only if no read has a write to mark, whatever the state. Otherwise
// the search begins again from a graph that has every order.
#include "engine/load_buffering/load_buffering.h"

#include "base/limits.h"
#include "base/status_line.h"
#include "engine/load_buffering/early_writes.h"
#include "engine/load_buffering/parts.h"
#include "engine/load_buffering/risks.h"
#include "engine/load_buffering/watch.h"
#include "engine/search/graph_search.h"
#include "engine/views/marks.h"
#include "engine/views/rearranging.h"

enum { STATES_BETWEEN_UPDATES = 1 << 12 };

// For running threads alone. Past that, doubt withholds the proof.
enum { LEAST_EFFORT = 20000000, EFFORT_FOR_EACH_STATE = 100, EFFORT_FOR_ANY_STATE = 500000 };

// The moves that led to a state first, for the report. Watches leave them out, so that more agree.
typedef struct Origin {
    uint32_t read;
    uint32_t write;
} Origin;

typedef struct Search {
    const Space *space;
    Views *views;
    const Tables *tables;
    Watcher watcher;
    uint64_t threads; // whose reads may be passed
    Risks *risks;
    EarlyWrites *early;
    bool is_rough; // it takes any write for early where telling would cost much
    Expansion expansion;
    Interner watches;
    StateSet states;
    ARRAY(Origin) origins;
    uint64_t *state; // the one that is being left
    uint64_t *next;
    Store before; // the memory of `state`
    BufferedLoad *found;
    bool is_found;
    bool is_lost; // it could not keep the values of some counter

    // Only with symmetry. For each rank, a list of the tables' states whose read may yet be passed.
    uint32_t *first_of_rank; // plus one
    uint32_t *next_of_rank;
} Search;

static Operation operation_of(const Search *search, uint32_t move) {
    return *machine_operation(search->tables->machine,
                              search->tables->moves.items[move].from.local);
}

static Act act_of(const Search *search, Edge edge) {
    const Tables *tables = search->tables;
    const TableMove *move = &tables->moves.items[edge.move];
    Act act = act_of_move(search->views, edge.move);
    act.effect = operation_apply(&act.operation, edge.thread, move->move.alternative,
                                 edge_content(tables, edge));
    return act;
}

static uint64_t *memory_of(const Search *search, uint64_t *state) {
    return &state[search->tables->words];
}

// False at a limit.
static bool edit(Search *search, uint64_t *state, StoreEdit *change, uint32_t thread) {
    uint64_t *memory = memory_of(search, state);
    *memory = views_edit(search->views, *memory, change, thread);
    if (*memory == VIEWS_IMPOSSIBLE) return false;
    const SpaceRules *rules = search->space->rules;
    search->is_lost |= rules->settle_edit != NULL && !rules->settle_edit(search->space, state);
    return true;
}

// `change` is made after the step, and may be NULL.
static void follow(Search *search, size_t edge, const Watch *watch, Origin origin,
                   StoreEdit *change) {
    uint64_t *next = search->next;
    memcpy(next, expansion_successor(&search->expansion, edge),
           search->space->words * sizeof *next);
    *memory_of(search, next) &= ~(VIEWS_RACE | VIEWS_UNORDERED);
    if (change != NULL && !edit(search, next, change, search->expansion.edges[edge].thread)) return;
    views_open(search->views, *memory_of(search, next));
    if (!watch_is_alive(watch, &search->views->source) || !state_set_reserve(&search->states, 1) ||
        !ARRAY_TRY_RESERVE(&search->origins, search->origins.count + 1))
        return;
    next[search->space->words] = interner_add(&search->watches, watch, sizeof *watch);
    if (state_set_add(&search->states, next) == search->origins.count)
        ARRAY_PUSH(&search->origins, origin);
}

static bool is_at_risk(const Search *search, TableState state) {
    return state.move_count > 0 &&
           (search->threads >> search->tables->moves.items[state.first_move].move.thread & 1) !=
               0 &&
           !early_writes_are_ruled_out(search->early, state.first_move) &&
           risks_concern(search->risks, state.first_move);
}

static void begin_watch(Search *search, const uint64_t *state, uint32_t thread) {
    const TableState from = *tables_thread(search->tables, state, thread);
    if (!is_at_risk(search, from)) return;
    // Even a dropped update can hold a write back, through a later read of what it wrote.
    const uint32_t early_writes =
        search->is_rough && dropped_by_move(search->watcher.dropped, from.first_move)
            ? ANY_EARLY_WRITE
            : early_writes_find(search->early, state, from.first_move);
    if (early_writes == NO_EARLY_WRITE) return;
    memcpy(search->state, state, search->space->words * sizeof *state);
    if (!edit(search, search->state, marks_open_read, thread)) return;
    space_expand(search->space, search->state, &search->expansion, NULL);
    for (size_t edge = 0; edge < search->expansion.count; edge++) {
        if (search->expansion.edges[edge].thread != thread) continue;
        const Act read = act_of(search, search->expansion.edges[edge]);
        if (pairs_acquires(&read.operation, read.effect.stores)) continue;
        const Watch watch = watch_begin(search->watcher, &read, early_writes);
        follow(search, edge, &watch, (Origin){.read = read.move}, NULL);
    }
}

static void begin_watches(Search *search, const uint64_t *state) {
    for (uint64_t rest = search->threads; rest != 0; rest &= rest - 1)
        begin_watch(search, state, (uint32_t)__builtin_ctzll(rest));
}

static void list_ranks(Search *search) {
    const size_t count = search->tables->states.count;
    search->first_of_rank = allocate(count, sizeof *search->first_of_rank);
    search->next_of_rank = allocate(count, sizeof *search->next_of_rank);
    for (uint32_t state = 0; state < count; state++) {
        uint32_t *first = &search->first_of_rank[search->views->catalogue->ranks[state]];
        search->next_of_rank[state] = *first;
        *first = state + 1;
    }
}

static bool some_arrangement_is_at_risk(const Search *search, const uint64_t *state) {
    const Tables *tables = search->tables;
    const TableState *states = tables->states.items;
    for (uint32_t thread = 0; thread < tables->thread_count; thread++) {
        const uint32_t rank =
            search->views->catalogue->ranks[tables_thread(tables, state, thread) - states];
        uint32_t *first = &search->first_of_rank[rank];
        while (*first != 0 && !is_at_risk(search, states[*first - 1]))
            *first = search->next_of_rank[*first - 1];
        if (*first != 0) return true;
    }
    return false;
}

// Threads that are run alone go past what the tables hold, and there they need not be alike.
static void begin_at_each_arrangement(Search *search, const uint64_t *state) {
    if (!some_arrangement_is_at_risk(search, state)) return;
    const size_t size = search->space->words * sizeof *state;
    Interner arrangements = {0};
    interner_add(&arrangements, state, size);
    for (uint32_t number = 0; number < interner_count(&arrangements) && !limits_reached();
         number++) {
        begin_watches(search, interner_key(&arrangements, number));
        for (uint32_t place = 1; place < search->tables->thread_count; place++) {
            rearranging_swap(search->views, search->space->symmetry,
                             interner_key(&arrangements, number), place - 1, place, search->next);
            interner_add(&arrangements, search->next, size);
        }
    }
    interner_release(&arrangements);
}

static void follow_own_step(Search *search, size_t edge, const Watch *watch, Origin origin) {
    const Act act = act_of(search, search->expansion.edges[edge]);
    Watch next = *watch;
    next.read = pairs_go_past(watch->read, &act.operation, act.effect.stores);
    follow(search, edge, &next, origin,
           pairs_closes(watch->read, &act.operation, act.effect.stores) ? marks_close_read : NULL);
}

// Another thread moves only where the search takes its private step ahead of all others.
static void go_on_alone(Search *search, const Watch *watch, Origin origin) {
    for (size_t edge = 0; edge < search->expansion.count; edge++) {
        const Edge step = search->expansion.edges[edge];
        if (step.thread == watch->read.thread)
            follow_own_step(search, edge, watch, origin);
        else if (search->expansion.edges[0].thread ==
                     search->expansion.edges[search->expansion.count - 1].thread &&
                 views_study(search->views, step.move).is_private)
            follow(search, edge, watch, origin, NULL);
    }
}

static void mark_early_write(Search *search, const Watch *watch, Origin origin) {
    const uint32_t thread = watch->read.thread;
    const Operation operation = *tables_operation(search->tables, search->state, thread);
    if (!pairs_may_pass(search->watcher.layout, watch->read, &operation) ||
        risks_is_unseen_count(search->risks,
                              tables_thread(search->tables, search->state, thread)->first_move) ||
        !edit(search, search->state, marks_mark_next_write, thread))
        return;
    Watch marked = *watch;
    marked.early_writes = NO_EARLY_WRITE;
    space_expand(search->space, search->state, &search->expansion, NULL);
    for (size_t edge = 0; edge < search->expansion.count; edge++) {
        if (search->expansion.edges[edge].thread != thread) continue;
        const Act write = act_of(search, search->expansion.edges[edge]);
        if (write.effect.stores && early_writes_include(search->early, watch->early_writes,
                                                        operation.address, write.effect.stored))
            follow(search, edge, &marked, (Origin){origin.read, write.move}, NULL);
    }
}

// A load whose value is dropped may as well take an older write, so it brings its thread no mark.
// Where orders or fences bear on it, they might leave it no such choice.
static bool stays_unmarked(const Search *search, const Act *act) {
    const Layout *layout = search->watcher.layout;
    return act->operation.kind == OPERATION_READ && act->operation.order == ORDER_RELAXED &&
           layout->sequential_fencers == 0 && (layout->acquire_fencers >> act->thread & 1) == 0 &&
           views_study(search->views, act->move).location != NO_LOCATION &&
           !marks_thread_has(&search->before, act->thread, THREAD_MARKED) &&
           dropped_by_move(search->watcher.dropped, act->move);
}

static void follow_other_step(Search *search, size_t edge, Watch watch, Origin origin) {
    const Act act = act_of(search, search->expansion.edges[edge]);
    switch (watch_judge(search->watcher, &watch, &search->before, &act)) {
    case MEANING_NONE:
        follow(search, edge, &watch, origin, stays_unmarked(search, &act) ? marks_unmark : NULL);
        break;
    case MEANING_SWAP: follow(search, edge, &watch, origin, marks_note_swap); break;
    case MEANING_TOO_LATE: break;
    case MEANING_ANSWER:
        *search->found = (BufferedLoad){operation_of(search, origin.read),
                                        operation_of(search, origin.write), act.operation, false};
        search->is_found = true;
    }
}

static void leave_state(Search *search, size_t number) {
    memcpy(search->state, state_set_get(&search->states, number),
           search->states.words * sizeof *search->state);
    const Watch watch = *(const Watch *)interner_key(&search->watches,
                                                     (uint32_t)search->state[search->space->words]);
    const Origin origin = search->origins.items[number];
    space_expand(search->space, search->state, &search->expansion, NULL);
    if (watch.early_writes != NO_EARLY_WRITE) {
        go_on_alone(search, &watch, origin);
        mark_early_write(search, &watch, origin);
        return;
    }
    const Store *source = &search->views->source;
    store_load(&search->before, source->bytes.items, source->bytes.count);
    for (size_t edge = 0; !search->is_found && edge < search->expansion.count; edge++)
        if (search->expansion.edges[edge].thread == watch.read.thread)
            follow_own_step(search, edge, &watch, origin);
        else
            follow_other_step(search, edge, watch, origin);
}

// All that follows from one read is searched before the next is begun, so an answer near the start
// is found at once.
static Buffering search_from_reads(Search *search, const Graph *graph, uint64_t most_states) {
    size_t left = 0;
    for (size_t number = 0; number < graph->expanded; number++) {
        if (graph->symmetry != NULL)
            begin_at_each_arrangement(search, graph_state(graph, number));
        else
            begin_watches(search, graph_state(graph, number));
        for (; left < search->states.count && left < most_states && !limits_reached(); left++) {
            leave_state(search, left);
            if (search->is_found)
                return limits_reached() ? BUFFERING_UNDECIDED : BUFFERING_POSSIBLE;
            if (left % STATES_BETWEEN_UPDATES == 0)
                status_line_update("looking for load buffering", left, 0);
        }
        if (left < search->states.count || search->is_lost || limits_reached())
            return BUFFERING_UNDECIDED;
    }
    return BUFFERING_RULED_OUT;
}

// With symmetry, a state stands for all its arrangements.
static uint64_t effort_for(const Graph *graph) {
    uint64_t states = graph->states.count;
    for (uint32_t factor = 2;
         graph->symmetry != NULL && factor <= graph->tables->thread_count && states < UINT32_MAX;
         factor++)
        states *= factor;
    return LEAST_EFFORT + EFFORT_FOR_EACH_STATE * states;
}

static Buffering search_with_marks(Search search, const Graph *graph, uint64_t most_states,
                                   bool is_rough) {
    search.is_rough = is_rough;
    search.early = early_writes_create(search.views, effort_for(graph), is_rough);
    search.state = allocate(search.space->words + 1, sizeof *search.state);
    search.next = allocate(search.space->words + 1, sizeof *search.next);
    expansion_start(&search.expansion, search.space);
    state_set_start(&search.states, search.space->words + 1);
    store_start(&search.before, search.watcher.layout);
    if (graph->symmetry != NULL) list_ranks(&search);
    const Buffering buffering = search_from_reads(&search, graph, most_states);
    release(search.first_of_rank);
    release(search.next_of_rank);
    store_release(&search.before);
    state_set_release(&search.states);
    expansion_release(&search.expansion);
    interner_release(&search.watches);
    ARRAY_RELEASE(&search.origins);
    release(search.state);
    release(search.next);
    early_writes_destroy(search.early);
    return buffering;
}

// Telling exactly which writes are early can cost more than the search, so that waits for an alarm.
static Buffering search_graph(Search search, const Graph *graph, uint64_t most_states) {
    const Buffering buffering = search_with_marks(search, graph, most_states, true);
    return buffering == BUFFERING_POSSIBLE ? search_with_marks(search, graph, most_states, false)
                                           : buffering;
}

static bool has_write_to_mark(const Search *search, uint32_t read, uint32_t early_writes) {
    const Act act = act_of_move(search->views, read);
    for (uint32_t move = 0; move < search->tables->moves.count; move++) {
        if (search->tables->moves.items[move].move.thread != act.thread) continue;
        const Operation write = operation_of(search, move);
        if (early_writes_reach(search->early, early_writes, write.address) &&
            pairs_may_pass(search->watcher.layout,
                           pairs_open(search->watcher.layout, act.thread, &act.operation),
                           &write) &&
            !risks_is_unseen_count(search->risks, move))
            return true;
    }
    return false;
}

static bool may_mark_in_some_state(Search search, const Graph *graph) {
    search.early = early_writes_create(search.views, EFFORT_FOR_ANY_STATE, false);
    bool *is_cleared = allocate(search.tables->moves.count + 1, sizeof *is_cleared);
    bool may = false;
    for (size_t number = 0; !may && number < graph->expanded; number++)
        for (uint64_t rest = search.threads; !may && rest != 0; rest &= rest - 1) {
            const TableState *from = tables_thread(search.tables, graph_state(graph, number),
                                                   (uint32_t)__builtin_ctzll(rest));
            const uint32_t read = from->first_move;
            if (from->move_count == 0 || is_cleared[read]) continue;
            may = risks_concern(search.risks, read) &&
                  has_write_to_mark(&search, read, ANY_EARLY_WRITE) &&
                  has_write_to_mark(&search, read, early_writes_in_any_state(search.early, read));
            is_cleared[read] = true;
        }
    release(is_cleared);
    early_writes_destroy(search.early);
    return may;
}

// The reduced graph comes first, since it is at hand and mostly shows any answer that there is.
static Buffering search_reduced_graph(Search search, const Graph *graph, uint64_t most_states) {
    if (!may_mark_in_some_state(search, graph)) return BUFFERING_RULED_OUT;
    Buffering buffering = search_graph(search, graph, most_states);
    if (buffering != BUFFERING_RULED_OUT || !graph->findings.is_complete) return buffering;
    Graph whole = {0};
    Findings findings = {0};
    const SearchGoal goal = {
        .bounded_states = UINT64_MAX, .most_states = most_states, .needs_no_edges = true};
    // The reduced graph met no unknown entry, so no run of the code does.
    do {
        findings_release(&findings);
        whole.findings.unknowns.count = 0;
        graph_extend(&whole, graph->space, &goal, &findings);
    } while (!findings.is_complete && !findings.is_truncated && !limits_reached());
    buffering =
        findings.is_complete ? search_graph(search, &whole, most_states) : BUFFERING_UNDECIDED;
    findings_release(&findings);
    graph_release(&whole);
    return buffering;
}

Buffering load_buffering_find(const Graph *graph, uint64_t most_states, BufferedLoad *found) {
    Views *views = views_of(graph->space);
    const Layout *layout = &views->layout;
    found->is_of_parts = parts_find_reordering(graph->tables, layout, &found->read, &found->write);
    if (found->is_of_parts) return BUFFERING_POSSIBLE;
    const uint64_t threads = pairs_find_threads(layout, views->knowledge);
    if (threads == 0) return BUFFERING_RULED_OUT;
    const Watcher watcher = {layout, dropped_values_create(views, effort_for(graph))};
    const Search search = {.space = graph->space,
                           .views = views,
                           .tables = graph->tables,
                           .watcher = watcher,
                           .threads = threads,
                           .risks = risks_create(views, watcher),
                           .found = found};
    // A read cannot be moved back past the state at which a mark is set.
    const bool had_early_reads = views_set_early_reads(views, false);
    const bool took_private_steps_first = views->takes_private_steps_first;
    views_skip_futile_steps(views, false);
    views->takes_private_steps_first = views_are_reduced_proof(views);
    const Buffering buffering = graph->findings.is_reordered
                                    ? search_reduced_graph(search, graph, most_states)
                                    : search_graph(search, graph, most_states);
    views->takes_private_steps_first = took_private_steps_first;
    views_skip_futile_steps(views, true);
    views_set_early_reads(views, had_early_reads);
    risks_destroy(search.risks);
    dropped_values_destroy(watcher.dropped);
    return buffering;
}
