#include "engine/check/searches.h"

#include "base/limits.h"
#include "engine/check/bounds.h"
#include "engine/check/budgets.h"
#include "engine/check/safety_search.h"
#include "engine/properties/doorway.h"
#include "engine/properties/progress.h"
#include "engine/properties/races.h"

enum {
    EXCLUSION = 1 << PROPERTY_MUTUAL_EXCLUSION,
    ASSERTIONS = 1 << PROPERTY_ASSERTIONS,
    RACES = 1 << PROPERTY_DATA_RACES
};

static const char unbounded_doorway[] =
    "the code before doorway() has a wait loop, so the doorway is not bounded and fcfs and bypass "
    "say less than they seem to";

static const char all_abandoned[] =
    "no run that was explored ends the process or comes round an endless loop, and false "
    "assumptions stopped some, so what follows them may not have been checked at all";

static const char nobody_enters[] =
    "no thread ever enters the critical section, since a bound or a false assumption stops it "
    "first, so nothing was checked";

// A search that is bounded anyway reports load buffering too, but looks for it only once.
static void seek_load_buffering(Decision *decision, const Graph *graph, bool could_prove) {
    if (decision->buffering != BUFFERING_UNDECIDED || graph->space == NULL ||
        (decision->has_sought_buffering && !could_prove))
        return;
    decision->has_sought_buffering = true;
    const uint64_t most_states =
        graph->findings.is_complete ? UINT64_MAX : MARKED_STATES_OF_A_STOPPED_SEARCH;
    BufferedLoad load;
    const Buffering buffering = load_buffering_find(graph, most_states, &load);
    if (buffering == BUFFERING_POSSIBLE)
        bounds_report_buffering(decision->driver, &load, &decision->buffering_bounds);
    if (buffering == BUFFERING_POSSIBLE || could_prove) decision->buffering = buffering;
}

// A record that supports no verdict but `unknown`.
static SearchRecord unfinished_record(const Driver *driver, PropertySet sought, PropertySet seen) {
    return (SearchRecord){sought, seen, EXTENT_UNFINISHED,
                          .fidelity =
                              driver->rules->is_exact ? FIDELITY_EXACT : driver->proof.fidelity,
                          .follows_counters = driver->follows_counters};
}

static void assume_mixed_sizes(const Space *space, Assumptions *assumptions) {
    Machine *machine = space->tables->machine;
    Operations accesses = {0};
    if (space->rules->list_narrow_accesses != NULL)
        space->rules->list_narrow_accesses(space, &accesses);
    for (size_t index = 0; index < accesses.count; index++) {
        const Description access = machine_describe(machine, NULL, &accesses.items[index]);
        assumptions_add(assumptions,
                        (Assumption){ASSUMPTION_MIXED_SIZE, access.position, access.location});
    }
    ARRAY_RELEASE(&accesses);
}

// How much the latest search covered. Every extent but `unfinished` comes from here.
static SearchRecord record_of_search(Decision *decision, Purpose purpose, PropertySet sought) {
    Driver *driver = decision->driver;
    SearchRecord record = unfinished_record(driver, sought, 0);
    Extent extent = findings_extent(&driver->findings);
    if (extent == EXTENT_UNFINISHED) return record;
    const Space *space = driver_space(driver, purpose);
    if (space->omits_load_buffering) {
        const bool could_prove = extent == EXTENT_COMPLETE && record.fidelity != FIDELITY_REFUTES;
        seek_load_buffering(decision, driver_graph(driver, purpose), could_prove);
        if (limits_reached() || (could_prove && decision->buffering == BUFFERING_UNDECIDED))
            return record;
        if (decision->buffering == BUFFERING_POSSIBLE) extent = EXTENT_BOUNDED;
        bounds_add_all(&record.bounds, &decision->buffering_bounds);
    }
    if (driver->follows_counters) {
        if (space->rules->is_void(space) && driver->counters->obstacle.kind == DOUBT_NONE)
            return record;
        if (space->rules->is_void(space)) extent = EXTENT_BOUNDED;
        counters_list_assumptions(driver->counters, &record.assumptions);
    }
    assume_mixed_sizes(space, &record.assumptions);
    record.extent = extent;
    bounds_report(driver, space, decision->is_cut_short, &record.bounds);
    return record;
}

// The latest search has reached its goal.
static bool show_unsafety(Decision *decision, const SearchGoal *goal) {
    const Findings *findings = &decision->driver->findings;
    const PropertySet seen =
        (goal->stops_at_exclusion && findings->breaks_exclusion ? EXCLUSION : 0) |
        (goal->stops_at_failure && findings->fails ? ASSERTIONS : 0);
    const bool is_near = !findings->is_truncated;
    ARRAY_PUSH(&decision->evidence->searches, unfinished_record(decision->driver, 0, seen));
    // The search has freed its memory, and a trace needs far less.
    limits_forgive_memory();
    return ((seen & EXCLUSION) == 0 ||
            decision_show(decision, PROPERTY_MUTUAL_EXCLUSION, 0, is_near)) &&
           ((seen & ASSERTIONS) == 0 || decision_show(decision, PROPERTY_ASSERTIONS, 0, is_near)) &&
           driver_catch_up(decision->driver);
}

static bool some_thread_reaches(const Tables *tables, const Knowledge *knowledge,
                                OperationKind kind) {
    for (size_t index = 0; index < tables->states.count; index++)
        if (machine_operation(tables->machine, tables->states.items[index].origin.local)->kind ==
            kind)
            return true;
    for (LocalState state = 0; state < knowledge->states.count; state++)
        if (knowledge->states.items[state].is_reached &&
            machine_operation(tables->machine, state)->kind == kind)
            return true;
    return false;
}

static bool has_no_whole_run(const Driver *driver, const Tables *tables) {
    return !driver->findings.exits &&
           !some_thread_reaches(tables, &driver->knowledge, OPERATION_ROUND);
}

// Without a cut or an assumption, threads that get nowhere are a deadlock, and are told as that.
static void warn_of_an_empty_pass(const Decision *decision, const Tables *tables) {
    const Findings *findings = &decision->driver->findings;
    const Knowledge *knowledge = &decision->driver->knowledge;
    Result *result = decision->result;
    if (result->is_program) {
        if (findings->abandons && has_no_whole_run(decision->driver, tables))
            result_warn(result, "%s", all_abandoned);
    } else if ((findings->abandons || findings_met_any_bound(findings)) &&
               !some_thread_reaches(tables, knowledge, OPERATION_LEAVE)) {
        result->nobody_enters = true;
        result_warn(result, "%s", nobody_enters);
    }
}

bool search_for_safety(Decision *decision, uint64_t most_states, bool may_pause) {
    Driver *driver = decision->driver;
    const Findings *findings = &driver->findings;
    SearchGoal goal = ladder_goal(driver);
    goal.stops_at_exclusion = decision_wants(decision, EXCLUSION);
    goal.stops_at_failure = true;
    goal.most_states = most_states;
    if (!safety_search(driver, goal)) return false;
    decision->is_paused = may_pause && findings->is_truncated && findings->states > most_states &&
                          !findings_reach_goal(findings, &goal);
    if (decision->is_paused) return true;

    driver->breadth_first.spread = NULL; // the report is of this search
    decision->run->states = limits_reached() ? driver->coverage.states : findings->states;
    decision->safety_states = findings->is_complete ? findings->states : 0;
    const Space *space = findings->states > 0 ? driver_space(driver, driver->safety_purpose) : NULL;
    decision->could_fail =
        driver->knowledge.saw_failure || (space != NULL && space->tables->may_fail);
    if (findings_reach_goal(findings, &goal)) return show_unsafety(decision, &goal);
    if (evidence_shows_unsafety(decision->evidence)) return true;
    if (driver->follows_counters && driver->machine->is_program && findings->is_complete &&
        space != NULL && has_no_whole_run(driver, space->tables))
        counters_doubt_laps(driver->counters);
    decision->safety = record_of_search(decision, driver->safety_purpose,
                                        ASSERTIONS | (goal.stops_at_exclusion ? EXCLUSION : 0));
    ARRAY_PUSH(&decision->evidence->searches, decision->safety);
    if (findings->is_complete && space != NULL && !findings->met_bounds[BOUND_COUNTER])
        warn_of_an_empty_pass(decision, space->tables);
    return true;
}

// It does not look for long, unless the other was named.
bool search_for_other_failure(Decision *decision) {
    Driver *driver = decision->driver;
    const PropertySet other = SAFETY_PROPERTIES & ~evidence_violated(decision->evidence);
    const bool is_named = (decision->evidence->named & other) != 0;
    if (other == ASSERTIONS ? !decision->could_fail && !is_named : !decision_wants(decision, other))
        return true;
    SearchGoal goal = ladder_goal(driver);
    goal.stops_at_exclusion = other == EXCLUSION;
    goal.stops_at_failure = other == ASSERTIONS;
    if (!is_named) goal.most_states = driver_spare_states(driver, STATES_AFTER_A_FAILURE);
    if (!safety_search(driver, goal)) return false;
    if (findings_reach_goal(&driver->findings, &goal)) return show_unsafety(decision, &goal);
    const SearchRecord record = is_named && other == ASSERTIONS
                                    ? record_of_search(decision, driver->safety_purpose, other)
                                    : unfinished_record(driver, other, 0);
    ARRAY_PUSH(&decision->evidence->searches, record);
    return true;
}

static uint64_t states_within(const Decision *decision, Reach reach) {
    return reach == REACH_A_LOOK || decision->is_cut_short ? STATES_OF_A_FIRST_LOOK : UINT64_MAX;
}

static void warn_of_a_loop_in_the_doorway(const Decision *decision, const Graph *graph) {
    if (doorway_has_loop(graph->tables)) result_warn(decision->result, "%s", unbounded_doorway);
}

bool search_for_bypass(Decision *decision) {
    Driver *driver = decision->driver;
    SearchGoal goal = ladder_goal(driver);
    goal.most_states = STATES_TO_CONFIRM_A_BYPASS;
    if (!driver_catch_up(driver) ||
        !ladder_climb(driver, (Climb){.purpose = PURPOSE_PROGRESS, .goal = goal}))
        return false;
    const Graph *graph = driver_graph(driver, PURPOSE_PROGRESS);
    if (graph->states.count == 0 || limits_reached()) return true;
    const Progress progress = progress_decide(graph, PROPERTY_BIT(PROPERTY_FCFS), 1);
    ARRAY_PUSH(&decision->evidence->searches,
               (SearchRecord){.bypass_kind = progress.bypass_kind, .bypass = progress.bypass});
    warn_of_a_loop_in_the_doorway(decision, graph);
    return true;
}

// Peers excuse too few of the threads that are left behind.
static PropertySet doubted_among_peers(const Graph *graph, const Progress *progress) {
    return symmetry_peers(graph->symmetry) != NULL
               ? progress->violated & PROPERTY_BIT(PROPERTY_STUCK_AT_EXIT)
               : 0;
}

// Gives what a graph for progress shows, and adds its record.
static Progress judge_progress(Decision *decision, Graph *graph, PropertySet wanted, Reach reach) {
    Driver *driver = decision->driver;
    SearchRecord record = reach == REACH_THE_END ? record_of_search(decision, PURPOSE_PROGRESS, 0)
                                                 : unfinished_record(driver, 0, 0);
    Progress progress = {0};
    if (graph->states.count > 0 && !limits_reached())
        progress = progress_decide(graph, wanted, driver->breadth_first.jobs);
    const PropertySet doubted = doubted_among_peers(graph, &progress);
    record.sought = progress.decided & ~doubted;
    record.seen = progress.violated & ~doubted;
    record.starving_ways = progress.starving_ways;
    record.bypass_kind = progress.bypass_kind;
    record.bypass = progress.bypass;
    ARRAY_PUSH(&decision->evidence->searches, record);
    if (record.fidelity == FIDELITY_EXACT && graph->symmetry == NULL)
        decision->schedules.activity =
            activity_union(decision->schedules.activity, progress.activity);
    if (record.extent == EXTENT_UNFINISHED) return progress;
    if (!decision->is_cut_short) decision->run->states = driver->findings.states;
    if ((wanted & PROPERTY_BIT(PROPERTY_FCFS)) != 0 && !driver->follows_counters)
        warn_of_a_loop_in_the_doorway(decision, graph);
    return progress;
}

bool search_for_progress(Decision *decision, Reach reach) {
    Driver *driver = decision->driver;
    PropertySet wanted = decision->evidence->wanted & PROGRESS_PROPERTIES;
    if (reach == REACH_A_LOOK) wanted &= ~PROPERTY_BIT(PROPERTY_FCFS);
    if (wanted == 0 || evidence_shows_unsafety(decision->evidence)) return true;
    SearchGoal goal = ladder_goal(driver);
    goal.stops_at_failure = goal.is_reduced = true;
    goal.most_states = states_within(decision, reach);
    const bool is_whole = goal.most_states == UINT64_MAX;
    // With three threads, only this search has symmetry.
    if (is_whole && driver->machine->thread_count > 3)
        goal.expected_states = decision->safety_states;
    if (!ladder_climb(driver, (Climb){.purpose = PURPOSE_PROGRESS, .goal = goal})) return false;
    Graph *graph = driver_graph(driver, PURPOSE_PROGRESS);
    // Where both searches were stopped early, this one may have got somewhere that the first did
    // not.
    if (driver->findings.fails) {
        graph_release(graph);
        return show_unsafety(decision, &goal);
    }
    const Progress progress = judge_progress(decision, graph, wanted, reach);
    const PropertySet doubted = doubted_among_peers(graph, &progress);
    // A program's graph shows its races too.
    if (reach == REACH_THE_END && !driver->machine->is_program) graph_release(graph);
    if (progress.violated != 0) limits_forgive_memory();
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        if ((progress.violated & ~doubted & PROPERTY_BIT(property)) != 0 &&
            !decision_has_shown(decision, property) &&
            !decision_show(decision, property, progress.victims[property], is_whole))
            return false;
    if (doubted == 0 || decision_has_shown(decision, PROPERTY_STUCK_AT_EXIT)) return true;
    driver->has_peers = false;
    driver_drop_spaces(driver);
    return search_for_progress(decision, reach);
}

// Whether the search for safety has covered races too: because none is possible, or because it
// would have met one, and then given plain variables a history.
static bool safety_covers_races(const Decision *decision) {
    const Driver *driver = decision->driver;
    return !driver->rules->can_race(&driver->knowledge) ||
           (driver->rules->meets_every_race && decision->safety.extent != EXTENT_UNFINISHED &&
            !driver->plain_has_history);
}

bool search_for_races(Decision *decision, Reach reach) {
    Driver *driver = decision->driver;
    if (!decision_wants(decision, RACES) || limits_reached()) return true;
    SearchRecord record = unfinished_record(driver, RACES, 0);
    if (safety_covers_races(decision)) {
        record.extent = decision->safety.extent;
        bounds_add_all(&record.bounds, &decision->safety.bounds);
        ARRAY_APPEND(&record.assumptions, &decision->safety.assumptions);
        ARRAY_PUSH(&decision->evidence->searches, record);
        return true;
    }
    const bool is_unsafe = evidence_shows_unsafety(decision->evidence);
    const Purpose purpose =
        driver->safety_purpose == PURPOSE_PROGRESS ? PURPOSE_PROGRESS : PURPOSE_RACES;
    SearchGoal goal = ladder_goal(driver);
    goal.needs_no_edges = goal.is_reduced = true;
    goal.most_states = states_within(decision, reach);
    if (is_unsafe && goal.most_states > driver_spare_states(driver, STATES_AFTER_A_FAILURE))
        goal.most_states = driver_spare_states(driver, STATES_AFTER_A_FAILURE);
    if (!ladder_climb(driver, (Climb){.purpose = purpose, .goal = goal})) return false;
    const Graph *graph = driver_graph(driver, purpose);
    if (!limits_reached() &&
        (driver->follows_counters ? races_exist(graph) : races_warn(graph, decision->result)))
        record.seen = RACES;
    else if (reach == REACH_THE_END && !is_unsafe)
        record = record_of_search(decision, purpose, RACES);
    ARRAY_PUSH(&decision->evidence->searches, record);
    if (reach == REACH_THE_END) driver_drop_graphs(driver);
    return record.seen == 0 || decision_has_shown(decision, PROPERTY_DATA_RACES) ||
           decision_show(decision, PROPERTY_DATA_RACES, 0, true);
}
