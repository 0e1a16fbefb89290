// A search is a series of attempts. After each, the first rung of the ladder that applies changes
// one thing, and the next attempt begins. When no rung applies, the last attempt is the answer.
//
//   1. The search met entries that are unknown: learn them. If that keeps happening, on-demand
//   tables
//      get a turn, since they take in new values without starting again.
//   2. Under a model that keeps old writes, it met a race: keep those of plain variables too.
//   3. On-demand tables used up their turn: try precomputed ones under a larger budget, and if
//      those do not fit, search on.
//   4. It cannot give `holds`, and has grown too large: halve the bound on values.
//   5. It finished, but a bound cut it: double that bound, while that is cheap.
//
// Only the search for safety climbs past the third rung. The numbers are in budgets.h.
#include "engine/check/ladder.h"

#include "base/limits.h"
#include "base/status_line.h"
#include "engine/check/budgets.h"
#include "engine/search/graph_search.h"
#include "engine/views/views.h"

typedef struct Climb {
    Driver *driver;
    TableKind kind;
    const SearchGoal *goal;
    Attempt *attempt;
    void *context;
    bool has_narrowed;
    uint32_t costly_restarts;

    // Of the latest attempt.
    const Tables *tables;
    Findings *findings;
    uint64_t turn; // the states that on-demand tables were given, or UINT64_MAX
} Climb;

static bool has_used_up_turn(const Climb *climb) {
    return climb->findings->is_truncated && climb->findings->states > climb->turn;
}

static bool raise_table_budget(Climb *climb) {
    if (!has_used_up_turn(climb)) return false;
    climb->driver->table_budget *= GROWTH_OF_TABLE_BUDGET;
    driver_try_precomputed_tables(climb->driver, climb->kind);
    return true;
}

static bool has_unknown_entries(Climb *climb) {
    Driver *driver = climb->driver;
    const Findings *findings = climb->findings;
    if (findings->unknowns.count == 0) return false;
    if (has_used_up_turn(climb)) {
        driver->table_budget *= GROWTH_OF_TABLE_BUDGET;
        driver->needs_on_demand_tables = false;
    } else if (climb->tables->filler == NULL && findings->states > STATES_OF_A_COSTLY_RESTART &&
               ++climb->costly_restarts % RESTARTS_BEFORE_ON_DEMAND_TABLES == 0) {
        driver->needs_on_demand_tables = true;
        while (driver->table_budget < RESTARTS_BEFORE_ON_DEMAND_TABLES * findings->states)
            driver->table_budget *= GROWTH_OF_TABLE_BUDGET;
    }
    return true;
}

static bool give_plain_variables_history(Climb *climb) {
    const Views *views = climb->tables->views;
    if (views == NULL || !views->has_seen_race || climb->driver->plain_has_history) return false;
    climb->driver->plain_has_history = true;
    return true;
}

// A search that was stopped for its size has covered the short runs. Cycles and overtaking need
// long ones, so the searches that follow get fewer values, with which they can finish.
static bool narrow_values(Climb *climb) {
    Driver *driver = climb->driver;
    uint32_t *values = &driver->knowledge.bounds.values;
    driver->was_too_large |= climb->findings->is_truncated;
    if (!climb->findings->is_truncated || climb->findings->states > climb->goal->most_states ||
        driver->growing_values == NO_STATE || *values <= FEWEST_VALUES)
        return false;
    *values = *values / 2 > FEWEST_VALUES ? *values / 2 : FEWEST_VALUES;
    knowledge_forget_values(&driver->knowledge);
    climb->has_narrowed = true;
    return true;
}

static bool double_up_to(uint32_t *bound, uint32_t *widest, uint32_t most) {
    if (*bound >= most) return false;
    *widest = *bound = 2 * *bound < most ? 2 * *bound : most;
    return true;
}

static bool double_buffers(Driver *driver) {
    return driver->options->buffer == 0 &&
           double_up_to(&driver->knowledge.bounds.buffer, &driver->widest.buffer, MAX_BUFFER);
}

static bool double_values(Driver *driver) {
    return driver->growing_values != NO_STATE &&
           double_up_to(&driver->knowledge.bounds.values, &driver->widest.values, MOST_VALUES);
}

static bool double_local_steps(Driver *driver) {
    return double_up_to(&driver->knowledge.bounds.local_steps, &driver->widest.local_steps,
                        MOST_LOCAL_STEPS);
}

// Whether store buffers are all that cut the search, and larger ones might not.
static bool larger_buffers_may_prove(const Climb *climb) {
    const Tables *tables = climb->tables;
    for (uint32_t number = 0; number < tables->cuts.count; number++) {
        const Cut cut = tables->cuts.items[number];
        if (findings_met_cut(climb->findings, number) &&
            (cut.kind != BOUND_BUFFER || climb->driver->memory->tables->seems_endless(
                                             part_numbered(&tables->parts, cut.state.part))))
            return false;
    }
    return climb->driver->work < WORK_FOR_A_PROOF;
}

static bool widen_bounds(Climb *climb) {
    if (climb->has_narrowed || !climb->findings->is_complete) return false;
    Driver *driver = climb->driver;
    const bool *met = climb->findings->met_bounds;
    const bool is_small = !driver->machine->is_program && driver->machine->thread_count <= 2;
    const bool is_cheap = driver->work < (is_small ? CHEAP_WORK : CHEAP_WORK_FOR_MORE);
    bool widens = false;
    if (met[BOUND_BUFFER] && (is_cheap || larger_buffers_may_prove(climb)))
        widens |= double_buffers(driver);
    if (met[BOUND_VALUES] && is_cheap) widens |= double_values(driver);
    if (met[BOUND_LOCAL_STATES] && is_cheap) widens |= double_local_steps(driver);
    return widens;
}

typedef struct Rung {
    bool (*take)(Climb *climb); // false if it does not apply
    bool learns;                // and so drops the tables
    bool changes_bounds;
    const char *reason; // for the status line
} Rung;

static const Rung ladder[] = {
    {has_unknown_entries, true, false, "new values"},
    {give_plain_variables_history, true, false, "a race"},
    {raise_table_budget, false, false, "larger tables"},
    {narrow_values, true, true, "fewer values"},
    {widen_bounds, true, true, "wider bounds"},
};

// Where a counter grows, the search is short anyway, and precomputed tables would not pay.
static uint64_t turn_of(const Driver *driver, const Tables *tables) {
    const bool takes_turns = tables->filler != NULL && driver->table_budget < MOST_TABLE_BUDGET &&
                             !driver_sees_growth(driver);
    return takes_turns ? driver->table_budget * STATES_FOR_EACH_ENTRY : UINT64_MAX;
}

// False if there is no more to do: the goal or a limit was reached.
static bool make_attempt(Climb *climb) {
    findings_release(climb->findings);
    climb->tables = driver_tables(climb->driver, climb->kind);
    if (climb->tables == NULL) return false;
    SearchGoal goal = *climb->goal;
    goal.jobs = climb->driver->breadth_first.jobs;
    goal.is_reduced &= !climb->driver->options->no_reduce;
    goal.is_bounded_anyway = driver_sees_growth(climb->driver) || climb->driver->proof.is_exact;
    const uint64_t most_states = climb->driver->options->most_states;
    if (most_states != 0 && most_states < goal.most_states && climb->kind != TABLES_PLAIN)
        goal.most_states = most_states;
    climb->turn = turn_of(climb->driver, climb->tables);
    if (climb->turn < goal.most_states)
        goal.most_states = climb->turn;
    else
        climb->turn = UINT64_MAX;
    climb->attempt(climb->context, climb->tables, &goal, climb->findings);
    climb->driver->work += climb->findings->states;
    return !findings_reach_goal(climb->findings, climb->goal) && !limits_reached();
}

static const Rung *take_rung(Climb *climb, bool may_change_bounds) {
    for (const Rung *rung = ladder; rung < ladder + COUNT_OF(ladder); rung++)
        if ((may_change_bounds || !rung->changes_bounds) && rung->take(climb)) return rung;
    return NULL;
}

static bool climb_ladder(Climb climb, bool may_change_bounds) {
    Driver *driver = climb.driver;
    driver->work = 0;
    status_line_explain(NULL);
    for (const Rung *rung;
         make_attempt(&climb) && (rung = take_rung(&climb, may_change_bounds)) != NULL;) {
        status_line_explain(rung->reason);
        if (!rung->learns) continue;
        driver->room = on_demand_tables_room(climb.tables, driver->room);
        if (rung->changes_bounds) driver->work = 0;
        if (!driver_learn(driver, climb.tables, rung->changes_bounds ? NULL : climb.findings))
            return false;
    }
    return true;
}

SearchGoal ladder_goal(const Driver *driver) {
    return (SearchGoal){.bounded_states =
                            driver->options->values != 0 ? UINT64_MAX : BOUNDED_STATES,
                        .most_states = UINT64_MAX};
}

bool ladder_run(Driver *driver, TableKind kind, const SearchGoal *goal, Attempt *attempt,
                void *context, Findings *findings) {
    return climb_ladder((Climb){driver, kind, goal, attempt, context, .findings = findings}, false);
}

// A later attempt may be stopped before it gets as far as an earlier one did.
static void note_coverage(Coverage *coverage, const Findings *findings) {
    const uint64_t levels = findings->is_reordered         ? 0
                            : findings->unknowns.count > 0 ? findings->depth_at_first_unknown
                                                           : findings->depth;
    if (findings->states > coverage->states) coverage->states = findings->states;
    if (levels > coverage->depth + 1) coverage->depth = levels - 1;
}

static const char *obstacle_to_spreading(const Tables *tables, bool is_symmetric, bool is_plain) {
    if (tables->views != NULL) return "its states hold histories of writes";
    if (is_symmetric) return "its threads are alike, and symmetry saves more than ranks would";
    if (!is_plain) return "it is a program, and is searched with partial-order reduction";
    return tables->filler != NULL ? "the user's code is run as the search goes"
                                  : "a state does not fit the fast search's 63 bits";
}

// Symmetry and partial orders save more than the search of single words can.
static void search_once(const BreadthFirstOptions *options, const Tables *tables,
                        const SearchGoal *goal, Graph *graph, Findings *findings) {
    Symmetry *symmetry = goal->is_reduced ? symmetry_find(tables) : NULL;
    const bool is_symmetric = symmetry != NULL;
    const bool is_plain = !is_symmetric && !(goal->is_reduced && tables->machine->is_program);
    symmetry_destroy(symmetry);
    Spread *spread = options->spread;
    if (spread != NULL) spread->shares.count = spread->bytes_sent = 0;
    const bool is_fast = is_plain && breadth_first_search(tables, goal, options, findings);
    if (!is_fast) graph_extend(graph, tables, goal, findings);
    if (spread != NULL)
        spread->obstacle = !is_fast ? obstacle_to_spreading(tables, is_symmetric, is_plain)
                           : spread->ranks == 1 ? "there is no other"
                                                : "it is too small to gain from more";
}

// A reduced search goes deep along a few orders. So one that is stopped says nothing of the short
// runs, and those are tried in full.
static void cover_short_runs(Driver *driver, const Tables *tables, SearchGoal goal,
                             Findings *findings) {
    Findings short_runs = {0};
    goal.is_reduced = false;
    goal.needs_no_edges = true;
    goal.most_states = STATES_OF_THE_SHORT_RUNS;
    Graph graph = {0};
    BreadthFirstOptions alone = driver->breadth_first;
    alone.cluster = NULL;
    alone.spread = NULL;
    search_once(&alone, tables, &goal, &graph, &short_runs);
    graph_release(&graph);
    note_coverage(&driver->coverage, &short_runs);
    findings->is_reordered = false;
    findings->fails |= short_runs.fails;
    findings->depth =
        short_runs.unknowns.count > 0 ? short_runs.depth_at_first_unknown : short_runs.depth;
    findings_release(&short_runs);
}

static void attempt_safety(void *context, const Tables *tables, const SearchGoal *goal,
                           Findings *findings) {
    Driver *driver = context;
    const Findings simulated = {.breaks_exclusion = driver->knowledge.saw_two_inside,
                                .fails = driver->knowledge.saw_failure};
    const bool is_seen = findings_reach_goal(&simulated, goal);
    SearchGoal shorter = *goal;
    if (is_seen && goal->most_states > STATES_TO_CONFIRM) shorter.most_states = STATES_TO_CONFIRM;
    shorter.needs_no_edges = tables->views != NULL ? driver->safety_kind != TABLES_PROGRESS
                                                   : tables->kind != TABLES_PROGRESS;
    Graph *graph = driver_graph_of(driver, tables);
    search_once(&driver->breadth_first, tables, &shorter, graph, findings);
    // With views, the search for load buffering begins at its states.
    if (shorter.needs_no_edges && !findings->is_truncated && tables->views == NULL)
        graph_release(graph);
    note_coverage(&driver->coverage, findings);
    if (findings->is_reordered && findings->is_truncated)
        cover_short_runs(driver, tables, shorter, findings);
    if (!is_seen || findings_reach_goal(findings, goal)) return;
    findings->breaks_exclusion |= simulated.breaks_exclusion;
    findings->fails |= simulated.fails;
}

bool ladder_search_safety(Driver *driver, const SearchGoal *goal, Findings *findings) {
    SearchGoal reduced = *goal;
    reduced.is_reduced = true;
    return climb_ladder((Climb){driver, driver->safety_kind, &reduced, attempt_safety, driver,
                                .findings = findings},
                        true);
}

static void attempt_graph(void *context, const Tables *tables, const SearchGoal *goal,
                          Findings *findings) {
    graph_release(context);
    graph_build(context, tables, goal, findings);
}

bool ladder_graph(Driver *driver, TableKind kind, const SearchGoal *goal, Graph *graph,
                  Findings *findings) {
    const bool ok = ladder_run(driver, kind, goal, attempt_graph, graph, findings);
    if (!ok || findings->states == 0) graph_release(graph);
    return ok;
}

static void attempt_kept_graph(void *context, const Tables *tables, const SearchGoal *goal,
                               Findings *findings) {
    graph_extend(driver_graph_of(context, tables), tables, goal, findings);
}

bool ladder_keep_graph(Driver *driver, TableKind kind, const SearchGoal *goal, Findings *findings) {
    const bool ok = ladder_run(driver, kind, goal, attempt_kept_graph, driver, findings);
    if (!ok || findings->states == 0) graph_release(driver_graph(driver, kind));
    return ok;
}

bool ladder_try_larger_buffers(Driver *driver, const Tables *tables) {
    if (tables->entries.count > ENTRIES_FOR_A_LARGER_BUFFER || !double_buffers(driver))
        return false;
    driver_drop_tables(driver);
    return true;
}

bool ladder_try_wider_counters(Driver *driver) {
    bool widens = double_local_steps(driver);
    widens |= double_values(driver);
    if (widens) driver_drop_tables(driver);
    return widens;
}
