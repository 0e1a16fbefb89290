#include "engine/counters/counter_space.h"

#include "engine/space/table_space.h"
#include "engine/views/view_space.h"
#include "engine/views/views.h"

#include <string.h>

enum { MOST_EXTRA_EDGES = 2000, MOST_TESTS_IN_AN_EDGE = 2000, NEED_OF_A_RESET = UINT32_MAX / 2 };

// One edge of the base that is being taken on to its end.
typedef struct Follower {
    const Space *space;
    Counting *counting;
    Views *views; // or NULL
    const uint64_t *state;
    Expansion *expansion;
    Findings *findings;
    Edge edge;
    const uint64_t *successor;
    size_t first_edge; // that has come of it
    bool is_ruled_out; // in some case, by an assumption
} Follower;

// How far it has got.
typedef struct Cursor {
    uint32_t table_state;
    uint32_t name;
    uint64_t views_word;
    uint8_t flags;
    uint32_t wrapped;
    Drift drift;
    uint32_t tests; // and assignments, so far
} Cursor;

typedef void Stage(Follower *follower, Cursor cursor);

static Views *views_in(const Space *space) {
    return space->counting->base == &view_space_rules ? views_of(space) : NULL;
}

static bool must_stop(const Counters *counters) {
    return counters_have_changed(counters) || counters->obstacle.kind != DOUBT_NONE;
}

static void meet_obstacle(const Follower *follower, DoubtKind kind) {
    const Tables *tables = follower->space->tables;
    const Operation operation =
        *machine_operation(tables->machine, tables->moves.items[follower->edge.move].from.local);
    const Description step = machine_describe(tables->machine, NULL, &operation);
    doubt_note(&follower->counting->counters->obstacle,
               (Doubt){kind, step.position, step.location});
}

static void make_change(Follower *follower, Cursor cursor, uint32_t change, Stage *next) {
    if (change == NO_CHANGE) {
        next(follower, cursor);
        return;
    }
    Names *names = follower->counting->names;
    const Consequences all = names_apply(names, cursor.name, change);
    follower->is_ruled_out |= all.count == 0;
    for (uint32_t index = 0; index < all.count && !must_stop(names->counters); index++) {
        const Consequence consequence = names->consequences.items[all.first + index];
        Cursor after = cursor;
        after.name = consequence.name;
        after.drift.advances |= consequence.drift.advances;
        after.drift.resets |= consequence.drift.resets;
        if (consequence.wrapped != NO_FAMILY) after.wrapped = consequence.wrapped;
        next(follower, after);
    }
}

// Cases that end alike are one edge, which is sure to do only what they all do.
static void add_edge(Follower *follower, Cursor cursor) {
    const Space *space = follower->space;
    Expansion *expansion = follower->expansion;
    Interner *drifts = &follower->counting->drifts;
    if (expansion->count + 1 == space->most_edges) {
        meet_obstacle(follower, DOUBT_TOO_MANY);
        return;
    }
    uint64_t *next = expansion_successor(expansion, expansion->count);
    memcpy(next, follower->successor, space->words * sizeof *next);
    field_set(space->tables->thread_fields[follower->edge.thread], next, cursor.table_state);
    if (follower->views != NULL) next[space->tables->words] = cursor.views_word;
    *counter_space_name(space, next) = cursor.name;
    size_t index = follower->first_edge;
    while (index < expansion->count &&
           (memcmp(expansion_successor(expansion, index), next, space->words * sizeof *next) != 0 ||
            ((expansion->edges[index].flags ^ cursor.flags) & ~MOVE_ADVANCES) != 0))
        index++;
    if (index < expansion->count) {
        const Drift *other = interner_key(drifts, expansion->edges[index].drift);
        cursor.drift =
            (Drift){cursor.drift.advances & other->advances, cursor.drift.resets | other->resets};
    }
    Edge edge = follower->edge;
    edge.flags = cursor.flags | (cursor.drift.advances != 0 ? MOVE_ADVANCES : 0);
    if ((cursor.drift.advances | cursor.drift.resets) != 0)
        edge.drift = interner_add(drifts, &cursor.drift, sizeof cursor.drift);
    expansion->edges[index] = edge;
    expansion->count += index == expansion->count;
    ARRAY_RESERVE(&follower->counting->wrapped, index + 1);
    follower->counting->wrapped.items[index] = cursor.wrapped;
}

static TableState table_state_at(const Follower *follower, Cursor cursor) {
    const Tables *tables = follower->space->tables;
    return tables->states.items[tables->first_state[follower->edge.thread] + cursor.table_state];
}

static void go_on(Follower *follower, Cursor cursor);

static uint32_t change_of_histories(Names *names, uint64_t views_word) {
    return names_number_change(
        names, (Change){.detail = views_history_moves(views_word), .kind = CHANGE_HISTORIES});
}

static void move_histories(Follower *follower, Cursor cursor) {
    const uint64_t word = cursor.views_word;
    cursor.views_word &= ~VIEWS_HISTORY_MOVES;
    make_change(follower, cursor, change_of_histories(follower->counting->names, word), go_on);
}

static void after_views_step(Follower *follower, Cursor cursor) {
    (views_history_moves(cursor.views_word) != 0 ? move_histories : go_on)(follower, cursor);
}

// A test or an assignment is nothing to memory, unless the thread enters or ends with it.
static void take_alternative(Follower *follower, Cursor cursor, uint32_t alternative) {
    const Tables *tables = follower->space->tables;
    const TableState from = table_state_at(follower, cursor);
    const uint32_t move = from.first_move + alternative;
    const uint32_t number = tables->moves.items[move].first_entry;
    Entry entry = tables->entries.items[number];
    if (entry.outcome == OUTCOME_PENDING)
        entry = tables->filler->fill(tables->filler, move, 0, (Phase)from.phase);
    if (entry.outcome != OUTCOME_MOVES) {
        follower->expansion->is_open = true;
        if (follower->findings != NULL)
            findings_note(follower->findings, tables, move, number, follower->successor);
        return;
    }
    cursor.table_state = entry.next;
    cursor.flags |= entry.flags & (MOVE_RETURNS | MOVE_ENTERS);
    if (follower->views != NULL && (entry.flags & MOVE_RETURNS) != 0) {
        const uint64_t shown = cursor.views_word & (VIEWS_RACE | VIEWS_UNORDERED);
        cursor.views_word = views_step(follower->views, cursor.views_word, move, 0, 0);
        if (cursor.views_word == VIEWS_IMPOSSIBLE) return;
        cursor.views_word |= shown;
    }
    after_views_step(follower, cursor);
}

// NULL if the search must stop.
static const Consequence *make_test(const Follower *follower, Cursor cursor, uint32_t test) {
    Names *names = follower->counting->names;
    const Consequences all = names_apply(names, cursor.name, test);
    return must_stop(names->counters) ? NULL : &names->consequences.items[all.first];
}

static void follow_test(Follower *follower, Cursor cursor, LocalState test, uint32_t change) {
    Machine *machine = follower->space->tables->machine;
    const Consequence *found = make_test(follower, cursor, change);
    if (found == NULL) return;
    const bool is_known = found->name != NOT_INTERNED;
    if (!symbolic_formula(machine, test)->has_candidate)
        symbolic_propose(machine, test, found->value);
    const bool matches = found->value == symbolic_formula(machine, test)->candidate;
    if (!is_known || matches) take_alternative(follower, cursor, TEST_MATCHES);
    if (!is_known || !matches) take_alternative(follower, cursor, TEST_DIFFERS);
}

static void after_assignment(Follower *follower, Cursor cursor) {
    take_alternative(follower, cursor, 0);
}

static void go_on(Follower *follower, Cursor cursor) {
    Counting *counting = follower->counting;
    const LocalState local = table_state_at(follower, cursor).origin.local;
    const OperationKind kind =
        (OperationKind)machine_operation(counting->counters->machine, local)->kind;
    if (kind != OPERATION_TEST && kind != OPERATION_ASSIGN) {
        add_edge(follower, cursor);
        return;
    }
    if (++cursor.tests > MOST_TESTS_IN_AN_EDGE) {
        meet_obstacle(follower, DOUBT_TOO_MANY);
        return;
    }
    const Plan *plan = plans_find(&counting->plans, counting->names, local);
    if (kind == OPERATION_TEST)
        follow_test(follower, cursor, local, plan->test);
    else
        make_change(follower, cursor, plan->assignment, after_assignment);
}

static const TableMove *move_of(const Follower *follower) {
    return &follower->space->tables->moves.items[follower->edge.move];
}

static const Plan *plan_of(const Follower *follower) {
    return plans_find(&follower->counting->plans, follower->counting->names,
                      move_of(follower)->from.local);
}

// The history of just the operation's bytes, or NO_HISTORY. One of other bytes cannot be followed.
static uint8_t history_of(const Follower *follower, const Operation *operation) {
    const Views *views = follower->views;
    for (uint32_t number = 0; views != NULL && (operation->flags & FLAG_ALONE) == 0 &&
                              number < views->layout.history_count;
         number++) {
        const Location *location = &views->layout.locations.items[number];
        if (!bytes_overlap(location->address, location->size, operation->address, operation->size))
            continue;
        if (location->address == operation->address && location->size == operation->size &&
            number < NO_HISTORY)
            return (uint8_t)number;
        meet_obstacle(follower, DOUBT_OLD_WRITES);
    }
    return NO_HISTORY;
}

static void store(Follower *follower, Cursor cursor) {
    const Plan plan = *plan_of(follower);
    const Tables *tables = follower->space->tables;
    const Operation operation = *machine_operation(tables->machine, move_of(follower)->from.local);
    const uint32_t alternative = move_of(follower)->move.alternative;
    if (plan.test != NO_CHANGE) {
        const Consequence *found = make_test(follower, cursor, plan.test);
        if (found == NULL || (found->name != NOT_INTERNED &&
                              (found->value == 0) != (alternative == VARIANT_UNEQUAL)))
            return;
    }
    if (plan.write == NO_CHANGE || alternative != VARIANT_NORMAL) {
        after_views_step(follower, cursor);
        return;
    }
    Change change = plan.access;
    change.history = history_of(follower, &operation);
    change.kind = follower->edge.age > 0 ? CHANGE_STALE_WRITE : CHANGE_WRITE;
    if (change.history != NO_HISTORY)
        make_change(follower, cursor, names_number_change(follower->counting->names, change),
                    move_histories);
    else
        make_change(follower, cursor,
                    tables->start->memory.model->simulator->delays(&operation) ? plan.buffer
                                                                               : plan.write,
                    after_views_step);
}

static uint32_t change_of_read(const Follower *follower) {
    const Plan *plan = plan_of(follower);
    if (follower->views == NULL || follower->edge.age == 0 || plan->read == NO_CHANGE)
        return plan->read;
    // An exchange that is a store has no use for what it finds.
    const MoveFacts facts = views_study(follower->views, follower->edge.move);
    if (facts.is_store) return plan->read;
    const uint32_t message =
        store_count(&follower->views->source, facts.location) - 1 - follower->edge.age;
    return names_number_change(
        follower->counting->names,
        (Change){NO_TERM, message, CHANGE_STALE_READ, follower->edge.thread,
                 .history =
                     history_of(follower, machine_operation(follower->space->tables->machine,
                                                            move_of(follower)->from.local))});
}

static uint32_t change_of_flush(const Follower *follower) {
    const Tables *tables = follower->space->tables;
    const Touch touch = tables->start->memory.model->tables->touch(
        part_numbered(&tables->parts, move_of(follower)->from.part), NULL);
    Change change = {.kind = CHANGE_FLUSH, .thread = follower->edge.thread};
    return plans_locate(follower->counting->counters, touch.address, touch.size, &change)
               ? names_number_change(follower->counting->names, change)
               : NO_CHANGE;
}

static void follow(Follower *follower) {
    const Space *space = follower->space;
    const Edge edge = follower->edge;
    const Field field = space->tables->thread_fields[edge.thread];
    Cursor cursor = {field_get(field, follower->successor),
                     (uint32_t)follower->state[space->words - 1],
                     follower->views != NULL ? views_word(follower->views, follower->successor) : 0,
                     edge.flags,
                     NO_FAMILY,
                     {0},
                     0};
    const Operation *operation =
        machine_operation(space->tables->machine, move_of(follower)->from.local);
    if ((edge.flags & MOVE_FLUSH) != 0) {
        make_change(follower, cursor, change_of_flush(follower), go_on);
    } else if (operation->is_open) {
        make_change(follower, cursor, change_of_read(follower), store);
    } else {
        after_views_step(follower, cursor);
    }
}

static void follow_all(const Space *space, const uint64_t *state, Expansion *expansion,
                       Findings *findings) {
    Counting *counting = space->counting;
    const Expansion *first = &counting->first_steps;
    counting->base->expand(space, state, &counting->first_steps, findings);
    expansion->count = 0;
    expansion->crowd = first->crowd;
    expansion->duties = first->duties;
    expansion->is_open = first->is_open;
    for (size_t index = 0; index < first->count && !must_stop(counting->counters); index++) {
        Follower follower = {space,
                             counting,
                             views_in(space),
                             state,
                             expansion,
                             findings,
                             first->edges[index],
                             expansion_successor(first, index),
                             expansion->count,
                             false};
        follow(&follower);
        if (follower.views != NULL && (follower.views->has_too_many_open_messages ||
                                       follower.views->layout.has_open_compound))
            meet_obstacle(&follower, DOUBT_OLD_WRITES);
        if (!follower.is_ruled_out || expansion->count > follower.first_edge ||
            (follower.edge.flags & MOVE_SPURIOUS) != 0)
            continue;
        expansion->is_open |= (follower.edge.flags & MOVE_STARTS) == 0;
        if (findings != NULL) findings->abandons = true;
    }
}

// The views may take one private step ahead of all others. They have seen only its beginning.
static bool may_go_first(const Space *space, const uint64_t *state, const Expansion *expansion) {
    const Tables *tables = space->tables;
    for (size_t index = 0; index < expansion->count; index++) {
        const Edge edge = expansion->edges[index];
        if (!views_may_go_first(views_in(space), state, edge.thread,
                                field_get(tables->thread_fields[edge.thread],
                                          expansion_successor(expansion, index))) ||
            (edge.flags & ~MOVE_ADVANCES) != 0)
            return false;
    }
    return expansion->count > 0;
}

static void expand(const Space *space, const uint64_t *state, Expansion *expansion,
                   Findings *findings) {
    const Counters *counters = space->counting->counters;
    Views *views = views_in(space);
    follow_all(space, state, expansion, findings);
    if (views != NULL && views->has_gone_first && !may_go_first(space, state, expansion)) {
        views->takes_private_steps_first = false;
        follow_all(space, state, expansion, findings);
        views->takes_private_steps_first = true;
    }
    if (!must_stop(counters)) return;
    expansion->count = 0;
    expansion->is_open = true;
    if (findings != NULL && counters_have_changed(counters)) findings->is_outdated = true;
    if (findings != NULL && !counters_have_changed(counters))
        findings->met_bounds[BOUND_COUNTER] = true;
}

static void open_space(Space *space, SpaceOptions options, const SpaceRules *base) {
    Counting *counting = allocate(1, sizeof *counting);
    counting->base = base;
    counting->counters = options.counters;
    space->counting = counting;
    space->precision.fidelity = FIDELITY_PROVES;
    if (base == &view_space_rules) base->open(space, options);
    space->words++;
    space->most_edges += space->tables->most_moves + MOST_EXTRA_EDGES;
    expansion_start(&counting->first_steps, space);
    interner_add(&counting->drifts, &(Drift){0}, sizeof(Drift));
    const Views *views = views_in(space);
    counting->names = names_create(options.counters, views != NULL ? &views->history_moves : NULL);
}

static void open_on_tables(Space *space, SpaceOptions options) {
    open_space(space, options, &table_space_rules);
}

static void open_on_views(Space *space, SpaceOptions options) {
    open_space(space, options,
               options.precision.fidelity == FIDELITY_PROVES ? &view_space_rules
                                                             : &table_space_rules);
}

static void close_space(Space *space) {
    Counting *counting = space->counting;
    counting->base->close(space);
    names_destroy(counting->names);
    ARRAY_RELEASE(&counting->plans);
    ARRAY_RELEASE(&counting->wrapped);
    expansion_release(&counting->first_steps);
    interner_release(&counting->drifts);
    release(counting);
}

static bool breaks_exclusion(const Space *space, const uint64_t *state) {
    return space->counting->base->breaks_exclusion(space, state);
}

static bool next_race(const Space *space, const uint64_t *state, ThreadPair *pair) {
    return space->counting->base->next_race(space, state, pair);
}

static bool lacks_plain_history(const Space *space) {
    return views_in(space) != NULL && view_space_rules.lacks_plain_history(space);
}

static Drift drift_of(const Space *space, Edge edge) {
    const Counting *counting = space->counting;
    return drifting_without_assumptions(
        &counting->names->ranks, &counting->counters->families,
        *(const Drift *)interner_key(&counting->drifts, edge.drift));
}

static void list_ranks(uint64_t ranks, NeedList *needs) {
    for (; ranks != 0; ranks &= ranks - 1)
        ARRAY_PUSH(needs, (Need){(uint64_t)__builtin_ctzll(ranks), NEED_OF_A_RESET, 0});
}

static void list_needs(const Space *space, const uint64_t *state, Edge edge, NeedList *raised,
                       NeedList *met) {
    if (views_in(space) != NULL) view_space_rules.list_needs(space, state, edge, raised, met);
    const Drift drift = drift_of(space, edge);
    list_ranks(drift.advances, raised);
    list_ranks(drift.resets, met);
}

// Messages are only dropped and joined, so there is one name afterwards.
static bool settle_edit(const Space *space, uint64_t *state) {
    Names *names = space->counting->names;
    uint64_t *word = &state[space->tables->words];
    if (views_history_moves(*word) == 0) return true;
    const Consequences all = names_apply(names, (uint32_t)*counter_space_name(space, state),
                                         change_of_histories(names, *word));
    *word &= ~VIEWS_HISTORY_MOVES;
    if (all.count == 1)
        *counter_space_name(space, state) = names->consequences.items[all.first].name;
    return all.count == 1;
}

static bool is_void(const Space *space) { return must_stop(space->counting->counters); }

SpaceRules counter_space_rules(const SpaceRules *base) {
    SpaceRules rules = *base;
    rules.is_exact = false;
    rules.open = base == &view_space_rules ? open_on_views : open_on_tables;
    rules.close = close_space;
    rules.expand = expand;
    rules.try_expand = NULL;
    rules.open_job = NULL;
    rules.close_job = NULL;
    rules.breaks_exclusion = breaks_exclusion;
    rules.next_race = next_race;
    rules.lacks_plain_history = lacks_plain_history;
    rules.list_needs = list_needs;
    rules.translate = NULL;
    rules.drift_of = drift_of;
    rules.settle_edit = settle_edit;
    rules.is_void = is_void;
    return rules;
}
