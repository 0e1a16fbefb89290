// The path-based algorithm, without recursion. A stack of roots stands for the components that are
// still open, and each root gathers the facts of its component as cycles merge them. A component is
// closed only after all that it leads to, so those facts flow backwards.
//
// Fairness is weak, so it is enough to test whole components: a run can go round all of one, and an
// actor that neither moves nor pauses anywhere in it does neither in any part of it.
//
// With symmetry, an edge may rearrange the threads. So the path gives each thread a name, and keeps
// track of who stands where. A cycle may come back to a node with the names in other places. Going
// round again, one of those threads then does what the other did, so they are put in one *orbit*.
// An orbit has had its turn if any thread of it has.
#include "engine/properties/components.h"

#include "base/limits.h"
#include "engine/properties/sieve.h"
#include "engine/result/progress_definition.h"

enum { STEPS_BETWEEN_POLLS = 1 << 12, RECENT_SUMMARY_BITS = 10 };

#define ALWAYS_INLINE inline __attribute__((always_inline))

// A node on the path.
typedef struct Frame {
    const uint32_t *record;
    uint32_t mark;
    uint32_t next_edge;
} Frame;

typedef struct Root {
    uint64_t owed_steps; // threads that have neither stepped nor paused in the component
    uint64_t owed_flushes;
    uint64_t steppers; // threads that step in it
    uint64_t future_threads;
    uint64_t idle_threads; // at some point in the component
    uint32_t most_entries;
    uint32_t mark;
    uint8_t flags;
    Label entrance; // the move that led here
} Root;

typedef struct Finder {
    const Graph *graph;
    Scope scope;
    const ProgressDefinition *definition;
    uint8_t bars[2]; // for other threads, and for the subject
    uint8_t events;  // the flags that put a move's thread into a Summary, if those are kept
    Components *result;
    bool has_barred;            // some step, for the sake of sleeps.h
    ARRAY(uint32_t) open_nodes; // a node's mark is its place here, plus one
    ARRAY(Frame) frames;
    ARRAY(Root) roots;
    uint32_t recent_summaries[1 << RECENT_SUMMARY_BITS]; // by a hash

    // Only with symmetry.
    ARRAY(Naming) namings; // of each open node
    ARRAY(Naming) orbits;  // of each root: for each name, the lowest in its orbit
} Finder;

// A move, with its thread's name, and where it leads.
typedef struct Hop {
    uint32_t node;
    Label label;
    Naming naming;
} Hop;

static Root *top_root(const Finder *finder) {
    return &finder->roots.items[finder->roots.count - 1];
}

static Naming *top_orbits(const Finder *finder) {
    return &finder->orbits.items[finder->roots.count - 1];
}

// Joins the orbits of the two names at each place.
static void join_orbits(const Finder *finder, Naming one, Naming other) {
    const uint32_t threads = finder->graph->tables->thread_count;
    Naming *orbits = top_orbits(finder);
    for (uint32_t place = 0; one != other && place < threads; place++) {
        const uint32_t first = naming_at(*orbits, naming_at(one, place));
        const uint32_t second = naming_at(*orbits, naming_at(other, place));
        const uint32_t lower = first < second ? first : second;
        for (uint32_t name = 0; first != second && name < threads; name++)
            if (naming_at(*orbits, name) == first + second - lower)
                *orbits = naming_put(*orbits, name, lower);
    }
}

static uint64_t with_orbits(const Finder *finder, Naming orbits, uint64_t names) {
    const uint32_t threads = finder->graph->tables->thread_count;
    return naming_places(orbits, naming_names(orbits, names & ((1U << threads) - 1)), threads);
}

static ALWAYS_INLINE void note_inner_move(const Finder *finder, Label label) {
    Root *root = top_root(finder);
    const uint64_t bit = UINT64_C(1) << label.thread;
    const bool is_flush = (label.flags & MOVE_FLUSH) != 0;
    root->owed_flushes &= ~(is_flush ? bit : 0);
    root->owed_steps &= ~(is_flush ? 0 : bit);
    root->steppers |= is_flush ? 0 : bit;
    if ((label.flags & finder->events) == 0) return;
    root->flags |= COMPONENT_HAS_ENTRY;
    root->future_threads |= bit;
}

static ALWAYS_INLINE void note_exit(const Finder *finder, Summary later, Label label) {
    Root *root = top_root(finder);
    const bool is_event = (label.flags & finder->events) != 0;
    root->flags |= later.flags & (COMPONENT_CAN_RETURN | COMPONENT_OPEN);
    root->future_threads |= later.threads | (uint64_t)is_event << label.thread;
    if (later.most_entries + is_event > root->most_entries)
        root->most_entries = later.most_entries + is_event;
}

// A move to a node that was met before.
static ALWAYS_INLINE void note_hop(Finder *finder, Hop hop, uint32_t mark, bool is_symmetric) {
    const Components *result = finder->result;
    if ((mark & MARK_FINISHED) != 0) {
        Summary later = result->summaries.items[mark & ~MARK_FINISHED];
        if (is_symmetric && finder->events != 0)
            later.threads = naming_names(hop.naming, result->entrants[hop.node]);
        note_exit(finder, later, hop.label);
        return;
    }
    while (top_root(finder)->mark > mark) {
        const Root inner = finder->roots.items[--finder->roots.count];
        Root *root = top_root(finder);
        root->owed_steps &= inner.owed_steps;
        root->owed_flushes &= inner.owed_flushes;
        root->steppers |= inner.steppers;
        root->flags |= inner.flags;
        root->idle_threads |= inner.idle_threads;
        note_exit(finder, (Summary){0, inner.most_entries, inner.future_threads}, (Label){0});
        note_inner_move(finder, inner.entrance);
        if (is_symmetric) join_orbits(finder, top_orbits(finder)[1], NAMING_IDENTITY);
    }
    note_inner_move(finder, hop.label);
    if (is_symmetric) join_orbits(finder, finder->namings.items[mark - 1], hop.naming);
}

static bool make_room(Finder *finder) {
    const size_t wanted = finder->open_nodes.count + 1;
    const size_t deep = finder->frames.count + 1;
    return ARRAY_TRY_RESERVE(&finder->open_nodes, wanted) &&
           ARRAY_TRY_RESERVE(&finder->frames, deep) &&
           ARRAY_TRY_RESERVE(&finder->roots, finder->roots.count + 1) &&
           (finder->graph->symmetry == NULL || (ARRAY_TRY_RESERVE(&finder->namings, wanted) &&
                                                ARRAY_TRY_RESERVE(&finder->orbits, deep)));
}

static ALWAYS_INLINE void take_duties(const Finder *finder, Root *root, const Labelling *labelling,
                                      Naming naming, bool is_symmetric) {
    Duties duties = labelling->duties;
    if (is_symmetric) {
        duties.must_step = naming_names(naming, duties.must_step);
        duties.must_flush = naming_names(naming, duties.must_flush);
        duties.watched = naming_names(naming, duties.watched);
        duties.idle = naming_names(naming, duties.idle);
    }
    root->owed_steps = duties.must_step;
    root->owed_flushes = duties.must_flush;
    root->idle_threads = duties.idle;
    root->flags =
        (uint8_t)((labelling->is_open ? COMPONENT_OPEN : 0) |
                  (duties.exiting != 0 ? COMPONENT_CAN_RETURN | COMPONENT_EXITS : 0) |
                  (duties.pending == 0 ? COMPONENT_OUT_OF_SCOPE : 0) |
                  ((duties.watched >> finder->scope.subject & 1) != 0 ? COMPONENT_WAITS : 0));
    if (finder->scope.kind != SCOPE_WHOLE) return;
    // This scope asks what would happen if the process lived on.
    root->owed_steps &= ~duties.exiting;
    root->future_threads = duties.exiting;
}

static bool is_past_doorway(const Finder *finder, size_t state, uint32_t thread) {
    const Graph *graph = finder->graph;
    return tables_thread(graph->tables, graph_state(graph, state), thread)->phase == PHASE_WAITING;
}

static ALWAYS_INLINE bool visit(Finder *finder, Hop hop, bool is_symmetric) {
    const Graph *graph = finder->graph;
    if (!make_room(finder)) return false;
    const uint32_t width = is_symmetric ? finder->result->width : 1;
    const size_t state = hop.node / width;
    if (is_symmetric) finder->namings.items[finder->open_nodes.count] = hop.naming;
    if (is_symmetric) finder->orbits.items[finder->roots.count] = NAMING_IDENTITY;
    finder->open_nodes.items[finder->open_nodes.count++] = hop.node;
    const uint32_t mark = finder->result->marks[hop.node] = (uint32_t)finder->open_nodes.count;
    const uint32_t *record = state < graph->expanded ? graph_record(graph, state) : NULL;
    finder->frames.items[finder->frames.count++] = (Frame){record, mark, 0};
    Root *root = &finder->roots.items[finder->roots.count++];
    *root = (Root){
        .owed_steps = UINT64_MAX, .mark = mark, .flags = COMPONENT_OPEN, .entrance = hop.label};
    if (record == NULL) {
        if (is_past_doorway(finder, state, width > 1 ? hop.node % width : finder->scope.subject))
            root->flags |= COMPONENT_WAITS;
        return true;
    }
    const Labelling *labelling = graph_labelling(graph, record);
    for (uint32_t edge = 0; edge < labelling->count; edge++) {
        __builtin_prefetch(&finder->result->marks[(size_t)record[1 + edge] * width]);
        __builtin_prefetch(&graph->starts.items[record[1 + edge]]);
    }
    take_duties(finder, root, labelling, hop.naming, is_symmetric);
    return true;
}

static uint64_t running_threads(const Tables *tables, const uint64_t *state) {
    return tables_threads_in(tables, state, PHASE_TRYING) |
           tables_threads_in(tables, state, PHASE_LOOPING);
}

static uint64_t names_of(const Finder *finder, const Root *root, uint64_t places) {
    return finder->graph->symmetry != NULL
               ? naming_names(finder->namings.items[root->mark - 1], places)
               : places;
}

// A thread that joins another is as well off as that one, so joining a thread that goes round for
// ever is no deadlock. A join cannot be undone, so any state of the component tells who is in one.
static void settle_future(const Finder *finder, Root *root) {
    const Graph *graph = finder->graph;
    const Tables *tables = graph->tables;
    const uint32_t number = finder->open_nodes.items[root->mark - 1];
    const uint64_t *state = graph_state(graph, number);
    const uint64_t running =
        number < graph->expanded
            ? graph_labelling(graph, graph_record(graph, number))->duties.pending
            : running_threads(tables, state);
    for (uint64_t known = ~root->future_threads; known != root->future_threads;) {
        known = root->future_threads;
        for (uint64_t rest = running; rest != 0; rest &= rest - 1) {
            const uint64_t name = names_of(finder, root, rest & (0 - rest));
            if ((known & name) != 0) continue;
            const uint32_t joined = tables->machine->methods->joined_thread(
                tables->machine, tables_operation(tables, state, (uint32_t)__builtin_ctzll(rest)));
            if (joined < MAX_THREADS &&
                ((known & names_of(finder, root, UINT64_C(1) << joined)) != 0 ||
                 operation_idles(tables_operation(tables, state, joined))))
                root->future_threads |= name;
        }
    }
    if ((names_of(finder, root, running) & ~root->future_threads) != 0)
        root->flags |= COMPONENT_HAS_STUCK;
}

uint64_t components_stuck_threads(const Components *components, const Graph *graph, size_t state) {
    return running_threads(graph->tables, graph_state(graph, state)) &
           ~components_entrants(components, state);
}

// Gives its number, or 0 if memory ran out.
static ALWAYS_INLINE uint32_t keep_summary(Finder *finder, Summary summary) {
    Components *result = finder->result;
    const uint64_t hash = (summary.threads * UINT64_C(0xd1342543de82ef95) +
                           ((uint64_t)summary.most_entries << 16 | summary.flags)) *
                          UINT64_C(0x9e3779b97f4a7c15);
    uint32_t *recent = &finder->recent_summaries[hash >> (64 - RECENT_SUMMARY_BITS)];
    if (*recent != 0 && (summary.flags & COMPONENT_FAIR) == 0 &&
        memcmp(&result->summaries.items[*recent], &summary, sizeof summary) == 0)
        return *recent;
    if (!ARRAY_TRY_RESERVE(&result->summaries, result->summaries.count + 1)) return 0;
    *recent = (uint32_t)result->summaries.count++;
    result->summaries.items[*recent] = summary;
    return *recent;
}

// For a component that is about to be closed, and is fair but for sleeps.h.
static void bar_passing_over(Finder *finder, const Root *root, Naming orbits) {
    const Graph *graph = finder->graph;
    Components *result = finder->result;
    const uint32_t threads = graph->tables->thread_count;
    const uint64_t steppers =
        orbits != NAMING_IDENTITY ? with_orbits(finder, orbits, root->steppers) : root->steppers;
    for (size_t index = root->mark - 1; index < finder->open_nodes.count; index++) {
        const uint32_t node = finder->open_nodes.items[index];
        const uint64_t here = graph->symmetry != NULL
                                  ? naming_places(finder->namings.items[index], steppers, threads)
                                  : steppers;
        for (uint64_t rest = here; rest != 0; rest &= rest - 1) {
            const uint32_t place = (uint32_t)__builtin_ctzll(rest);
            if (components_bar_step(result, node, (Label){.thread = (uint8_t)place}) ||
                (scope_passed_over(finder->scope, graph, node / result->width, place) & ~here) == 0)
                continue;
            if (result->barred_steppers == NULL)
                result->barred_steppers =
                    try_allocate(graph->states.count * result->width, sizeof(uint64_t));
            if (result->barred_steppers == NULL) return;
            result->barred_steppers[node] |= UINT64_C(1) << place;
            finder->has_barred = true;
        }
    }
}

static ALWAYS_INLINE bool close_component(Finder *finder, bool is_symmetric) {
    Components *result = finder->result;
    Root root = finder->roots.items[--finder->roots.count];
    const Naming orbits =
        is_symmetric ? finder->orbits.items[finder->roots.count] : NAMING_IDENTITY;
    if (orbits != NAMING_IDENTITY) {
        root.owed_steps &= ~with_orbits(finder, orbits, ~root.owed_steps);
        root.owed_flushes &= ~with_orbits(finder, orbits, ~root.owed_flushes);
        root.future_threads = with_orbits(finder, orbits, root.future_threads);
    }
    if (finder->scope.kind == SCOPE_WHOLE) settle_future(finder, &root);
    const bool is_fair =
        (root.owed_steps | root.owed_flushes) == 0 && (root.flags & COMPONENT_OUT_OF_SCOPE) == 0;
    if (is_fair && finder->scope.ends_stall == NULL && finder->graph->tables->has_sleeps)
        bar_passing_over(finder, &root, orbits);
    const bool overtakes =
        (root.flags & COMPONENT_WAITS) != 0 && (root.future_threads & root.idle_threads) != 0;
    const Summary summary = {root.flags | (is_fair ? COMPONENT_FAIR : 0U) |
                                 (overtakes ? COMPONENT_OVERTAKES : 0U),
                             root.most_entries, root.future_threads};
    const uint32_t number = keep_summary(finder, summary);
    if (number == 0) return false;
    while (finder->open_nodes.count >= root.mark) {
        const uint32_t node = finder->open_nodes.items[--finder->open_nodes.count];
        result->marks[node] = MARK_FINISHED | number;
        if (is_symmetric && finder->events != 0)
            result->entrants[node] =
                (uint16_t)naming_places(finder->namings.items[finder->open_nodes.count],
                                        summary.threads, finder->graph->tables->thread_count);
    }
    if (finder->roots.count > 0) note_exit(finder, summary, root.entrance);
    return true;
}

static Hop rename_hop(const Finder *finder, const Frame *frame, const Labelling *labelling,
                      Hop hop) {
    const Naming here = finder->namings.items[frame->mark - 1];
    const uint32_t width = finder->result->width;
    hop.label.thread = (uint8_t)naming_at(here, hop.label.thread);
    hop.naming = naming_after(here, graph_naming(frame->record, labelling, frame->next_edge - 1),
                              finder->graph->tables->thread_count);
    if (width > 1) hop.node = hop.node * width + naming_place_of(hop.naming, finder->scope.subject);
    return hop;
}

// Follows the edges of the last node on the path, as far as one that leads to a new node.
static ALWAYS_INLINE bool find_new_hop(Finder *finder, Frame *frame, Hop *found,
                                       bool is_symmetric) {
    if (frame->record == NULL) return false;
    const Labelling *labelling = graph_labelling(finder->graph, frame->record);
    while (frame->next_edge < labelling->count) {
        const uint32_t edge = frame->next_edge++;
        Hop hop = {frame->record[1 + edge], labelling->labels[edge], NAMING_IDENTITY};
        if (finder->result->barred_steppers != NULL &&
            components_bar_step(finder->result, finder->open_nodes.items[frame->mark - 1],
                                hop.label))
            continue;
        if (is_symmetric) hop = rename_hop(finder, frame, labelling, hop);
        if ((hop.label.flags & MOVES_WITH_NEEDS) != 0)
            hop.label.flags =
                scope_flags(finder->scope, hop.label,
                            components_edge_place(
                                finder->result, finder->graph, frame->record, edge,
                                is_symmetric ? finder->open_nodes.items[frame->mark - 1] : 0));
        if ((hop.label.flags & finder->bars[hop.label.thread == finder->scope.subject]) != 0) {
            if ((hop.label.flags & (MOVE_RETURNS | MOVE_STARTS | MOVE_SPURIOUS)) == MOVE_RETURNS)
                top_root(finder)->flags |= COMPONENT_CAN_RETURN;
            continue;
        }
        const uint32_t mark = finder->result->marks[hop.node];
        if (mark == 0) {
            *found = hop;
            return true;
        }
        note_hop(finder, hop, mark, is_symmetric);
    }
    return false;
}

static ALWAYS_INLINE bool search_from(Finder *finder, Hop hop, bool is_symmetric) {
    bool is_new = true;
    for (size_t steps = 1; is_new || finder->frames.count > 0; steps++) {
        if ((is_new && !visit(finder, hop, is_symmetric)) ||
            (steps % STEPS_BETWEEN_POLLS == 0 && limits_reached()))
            return false;
        Frame *frame = &finder->frames.items[finder->frames.count - 1];
        is_new = find_new_hop(finder, frame, &hop, is_symmetric);
        if (is_new) continue;
        finder->frames.count--;
        if (top_root(finder)->mark == frame->mark && !close_component(finder, is_symmetric))
            return false;
    }
    return true;
}

// A bit for each thread that is in the scope as its subject.
static uint64_t subjects_in(const Finder *finder, size_t number) {
    const Graph *graph = finder->graph;
    const Tables *tables = graph->tables;
    if (finder->scope.kind == SCOPE_STALLED || finder->scope.kind == SCOPE_WHOLE) return UINT64_MAX;
    const bool is_watched = finder->scope.kind == SCOPE_WAITING ||
                            !progress_can_starve_in(finder->definition, PHASE_TRYING);
    if (number < graph->expanded) {
        const Duties *duties = &graph_labelling(graph, graph_record(graph, number))->duties;
        return is_watched ? duties->watched : duties->pending;
    }
    const uint64_t *state = graph_state(graph, number);
    return tables_threads_in(tables, state, PHASE_WAITING) |
           tables_threads_in(tables, state, PHASE_LOOPING);
}

// Most edges lead to later states, so going backwards most are finished with when they are met.
static ALWAYS_INLINE bool search_all(Finder *finder, bool is_symmetric) {
    const uint32_t width = is_symmetric ? finder->result->width : 1;
    const uint32_t subject = finder->scope.subject;
    for (size_t state = finder->graph->states.count; state-- > 0;) {
        if (state % STEPS_BETWEEN_POLLS == 0 && limits_reached()) return false;
        for (uint32_t place = 0; place < width; place++) {
            const uint32_t node = (uint32_t)(state * width + place);
            if (finder->result->marks[node] != 0 ||
                (subjects_in(finder, state) >> (width > 1 ? place : subject) & 1) == 0)
                continue;
            const Naming naming =
                width > 1 ? naming_swap(NAMING_IDENTITY, place, subject) : NAMING_IDENTITY;
            if (!search_from(finder, (Hop){.node = node, .naming = naming}, is_symmetric))
                return false;
        }
    }
    return true;
}

// Such a state is finished with from the start, and has the summary of those outside the scope.
static void sift_states(Components *components, const Graph *graph, const bool *ends_stall) {
    for (size_t state = 0; state < graph->states.count; state++)
        if (sieve_rules_out_stall(graph->tables, ends_stall, graph_state(graph, state)))
            components->marks[state] = MARK_FINISHED;
}

static void skip_unfair_nodes(Components *components, size_t nodes, const Components *coarser) {
    for (size_t node = 0; node < nodes; node++)
        if ((components_summary(coarser, node)->flags & COMPONENT_FAIR) == 0)
            components->marks[node] = MARK_FINISHED;
}

uint32_t components_width(const Graph *graph, Scope scope) {
    const bool has_subject = scope.kind == SCOPE_STARVING || scope.kind == SCOPE_WAITING;
    return graph->symmetry != NULL && has_subject ? graph->tables->thread_count : 1;
}

// It takes the steps that are barred so far, and tells whether it has barred more.
static bool find_once(Components *components, const Graph *graph, Scope scope, uint64_t *barred,
                      bool *has_barred) {
    const bool is_symmetric = graph->symmetry != NULL;
    const bool counts_entries = scope.kind == SCOPE_WAITING || scope.counts_entries;
    const uint32_t width = components_width(graph, scope);
    const size_t nodes = graph->states.count * width;
    *components = (Components){.width = width};
    components->barred_steppers = barred;
    if (nodes >= MARK_FINISHED) limits_stop(STOP_MEMORY);
    if (nodes < MARK_FINISHED) components->marks = try_allocate(nodes, sizeof(uint32_t));
    if (is_symmetric && (counts_entries || scope.kind == SCOPE_WHOLE))
        components->entrants = try_allocate(nodes, sizeof(uint16_t));
    // The first is for the nodes outside the scope.
    ARRAY_PUSH(&components->summaries, (Summary){.flags = COMPONENT_OUT_OF_SCOPE});
    if (components->marks != NULL && scope.ends_stall != NULL)
        sift_states(components, graph, scope.ends_stall);
    if (components->marks != NULL && scope.coarser != NULL)
        skip_unfair_nodes(components, nodes, scope.coarser);
    Finder finder = {.graph = graph,
                     .scope = scope,
                     .definition = progress_definition(graph->tables->machine),
                     .bars = {scope_bars(scope, false), scope_bars(scope, true)},
                     .events = scope.kind == SCOPE_WHOLE ? MOVE_RETURNS
                               : counts_entries          ? MOVE_ENTERS
                                                         : 0,
                     .result = components};
    const bool ok = components->marks != NULL && !limits_reached() &&
                    (is_symmetric ? search_all(&finder, true) : search_all(&finder, false));
    ARRAY_RELEASE(&finder.open_nodes);
    ARRAY_RELEASE(&finder.frames);
    ARRAY_RELEASE(&finder.roots);
    ARRAY_RELEASE(&finder.namings);
    ARRAY_RELEASE(&finder.orbits);
    *has_barred = finder.has_barred;
    return ok;
}

void components_keep_ways_out(Components *components, const Components *before,
                              const Graph *graph) {
    for (size_t node = 0; node < graph->expanded * components->width; node++) {
        Summary *summary =
            &components->summaries.items[components_summary_number(components, node)];
        if ((summary->flags & COMPONENT_FAIR) != 0)
            summary->flags |= components_summary(before, node)->flags & COMPONENT_CAN_RETURN;
    }
}

bool components_find(Components *components, const Graph *graph, Scope scope) {
    bool has_barred = false;
    bool ok = find_once(components, graph, scope, NULL, &has_barred);
    while (ok && has_barred) {
        Components before = *components;
        ok = find_once(components, graph, scope, before.barred_steppers, &has_barred);
        before.barred_steppers = NULL;
        if (ok) components_keep_ways_out(components, &before, graph);
        components_release(&before);
    }
    return ok && !limits_reached();
}

void components_release(Components *components) {
    release(components->marks);
    release(components->entrants);
    release(components->barred_steppers);
    release(components->barred_stale_edges);
    ARRAY_RELEASE(&components->summaries);
}
