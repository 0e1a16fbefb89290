// A user with a broken program wants the failure at once, and a proof only afterwards. So the order
// is:
//   1. Cheap schedules, for a program.
//   2. The search for safety. If it proves large, a look near the start for deadlocks and races
//      comes before the rest of it.
//   3. Progress, unless exclusion or an assertion has failed; then races.
// Every verdict starts as `unknown`, and only verdict_of() can make one `holds`.
#include "engine/check/decide.h"

#include "base/limits.h"
#include "base/status_line.h"
#include "engine/check/bounds.h"
#include "engine/check/budgets.h"
#include "engine/check/decision.h"
#include "engine/check/ladder.h"
#include "engine/properties/progress.h"
#include "engine/properties/races.h"
#include "engine/views/views.h"

static const char unbounded_doorway[] =
    "the code before doorway() has a wait loop, so the doorway is not bounded and fcfs and bypass "
    "say less than they seem to";

static const char all_abandoned[] =
    "no run that was explored ends the process or comes round an endless loop, and false "
    "assumptions stopped some, so what follows them may not have been checked at all";

static const char nobody_enters[] =
    "no thread ever enters the critical section, since a bound or a false assumption stops it "
    "first, so nothing was checked";

typedef struct Decider {
    Decision decision;
    Findings findings;
    Verdict safety;    // what the safety search would make of a property that it did not see fail
    bool is_cut_short; // that search was stopped because the program is known to be broken
    bool has_run_long;
    bool has_sought_buffering;
    Buffering buffering; // it is ruled out only by a search that could give `holds`
} Decider;

// The machine of views leaves load buffering out, so its proofs need this as well. A search that is
// bounded anyway reports it too, once.
static void seek_load_buffering(Decider *decider, TableKind kind, bool is_proof) {
    const Driver *driver = decider->decision.driver;
    const Graph *graph = driver_graph(decider->decision.driver, kind);
    if (driver->memory->histories == NULL) decider->buffering = BUFFERING_RULED_OUT;
    if (decider->buffering != BUFFERING_UNDECIDED || graph->tables == NULL ||
        (decider->has_sought_buffering && !is_proof))
        return;
    decider->has_sought_buffering = true;
    const uint64_t most_states =
        decider->findings.is_complete ? UINT64_MAX : MARKED_STATES_OF_A_STOPPED_SEARCH;
    BufferedLoad load;
    const Buffering buffering = load_buffering_find(graph, most_states, &load);
    if (buffering == BUFFERING_POSSIBLE)
        bounds_report_buffering(driver, &load, decider->decision.run);
    if (buffering == BUFFERING_POSSIBLE || is_proof) decider->buffering = buffering;
}

// For a property that the latest search did not see fail. It also reports that search's bounds.
static Verdict verdict_of(Decider *decider, TableKind kind) {
    const Findings *findings = &decider->findings;
    Driver *driver = decider->decision.driver;
    if (limits_reached() || findings->unknowns.count > 0 ||
        !(findings->is_complete || findings->is_truncated))
        return VERDICT_UNKNOWN;
    const bool is_proof =
        findings->is_complete && !findings_met_any_bound(findings) && !driver->proof.is_exact;
    seek_load_buffering(decider, kind, is_proof);
    if (is_proof && decider->buffering == BUFFERING_RULED_OUT) return VERDICT_HOLDS;
    if (limits_reached() || (is_proof && decider->buffering == BUFFERING_UNDECIDED))
        return VERDICT_UNKNOWN;
    bounds_report(driver, driver_tables(driver, kind), findings, decider->is_cut_short,
                  decider->decision.run);
    return VERDICT_BOUNDED;
}

// Once exclusion or an assertion has failed, it does not matter what schedules made of progress.
static void skip_the_rest(Decision *decision) {
    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        if ((PROGRESS_PROPERTIES & PROPERTY_BIT(property)) == 0) continue;
        trace_destroy(decision->run->traces[property]);
        decision->run->traces[property] = NULL;
        decision->run->verdicts[property] = VERDICT_SKIPPED;
    }
    for (Way way = 0; way < WAY_COUNT; way++) decision->run->starvation[way] = VERDICT_SKIPPED;
    decision_set(decision, ALL_PROPERTIES, VERDICT_SKIPPED);
}

static bool show_safety(Decider *decider, const SearchGoal *goal) {
    const bool breaks_exclusion = goal->stops_at_exclusion && decider->findings.breaks_exclusion;
    const bool fails = goal->stops_at_failure && decider->findings.fails;
    const bool is_near = !decider->findings.is_truncated;
    // The search has freed its memory, and a trace needs far less.
    if (breaks_exclusion || fails) limits_forgive_memory();
    return (!breaks_exclusion ||
            decision_show(&decider->decision, PROPERTY_MUTUAL_EXCLUSION, 0, is_near)) &&
           (!fails || decision_show(&decider->decision, PROPERTY_ASSERTIONS, 0, is_near)) &&
           driver_catch_up(decider->decision.driver);
}

// One of the two has failed. The other is looked for too, though not for long unless it was named.
static bool look_further(Decider *decider, bool could_fail) {
    Decision *decision = &decider->decision;
    const bool failed_exclusion = (decision_violated(decision) & EXCLUSION) != 0;
    const PropertySet other = failed_exclusion ? ASSERTIONS : EXCLUSION;
    const bool is_named = (decision->result->named & other) != 0;
    const bool is_worthwhile =
        failed_exclusion ? could_fail || is_named : (decision->wanted & other) != 0;
    if (!is_worthwhile || (decision_violated(decision) & other) != 0) return true;
    SearchGoal goal = ladder_goal(decision->driver);
    goal.stops_at_exclusion = !failed_exclusion;
    goal.stops_at_failure = failed_exclusion;
    if (!is_named) goal.most_states = STATES_AFTER_A_FAILURE;
    if (!ladder_search_safety(decision->driver, &goal, &decider->findings)) return false;
    if (findings_reach_goal(&decider->findings, &goal)) return show_safety(decider, &goal);
    // After a failed assertion nothing else holds.
    if (failed_exclusion && is_named)
        decision_set(decision, other, verdict_of(decider, decision->driver->safety_kind));
    return true;
}

// `verdict` is for the ways in by which no thread was seen to starve.
static void note_who_starves(Run *run, uint32_t ways, const Progress *progress, Verdict verdict) {
    if (((progress->decided | progress->violated) & PROPERTY_BIT(PROPERTY_STARVATION_FREEDOM)) == 0)
        return;
    if ((progress->decided & PROPERTY_BIT(PROPERTY_STARVATION_FREEDOM)) == 0)
        verdict = VERDICT_UNKNOWN;
    for (Way way = 0; way < WAY_COUNT; way++)
        if ((ways >> way & 1) != 0 && run->starvation[way] != VERDICT_VIOLATED)
            run->starvation[way] =
                (progress->starving_ways >> way & 1) != 0 ? VERDICT_VIOLATED : verdict;
}

// With `is_final` false this is only a look: it records violations, and no other verdict.
static bool search_progress(Decider *decider, uint64_t most_states, bool is_final) {
    Decision *decision = &decider->decision;
    Driver *driver = decision->driver;
    Run *run = decision->run;
    const PropertySet wanted = decision->wanted & PROGRESS_PROPERTIES &
                               (is_final ? ALL_PROPERTIES : ~PROPERTY_BIT(PROPERTY_FCFS));
    if (wanted == 0 || decision_has_failed(decision)) return true;
    SearchGoal goal = ladder_goal(driver);
    goal.stops_at_failure = true;
    goal.most_states = most_states;
    goal.is_reduced = true;
    // With three threads, only this search has symmetry.
    if (most_states == UINT64_MAX && decider->findings.is_complete &&
        driver->machine->thread_count > 3)
        goal.expected_states = decider->findings.states;
    if (!ladder_keep_graph(driver, TABLES_PROGRESS, &goal, &decider->findings)) return false;
    Graph *graph = driver_graph(driver, TABLES_PROGRESS);
    // Where both searches were stopped early, this one may have got somewhere that the first did
    // not.
    if (decider->findings.fails) {
        graph_release(graph);
        skip_the_rest(decision);
        return show_safety(decider, &goal);
    }
    const Verdict verdict = is_final ? verdict_of(decider, TABLES_PROGRESS) : VERDICT_UNKNOWN;
    Progress progress = {0};
    if (graph->states.count > 0 && !limits_reached())
        progress = progress_decide(graph, wanted, driver->breadth_first.jobs);
    // The machine for proofs has runs that no program has.
    if (driver->memory->histories == NULL)
        decision->schedules.activity =
            activity_union(decision->schedules.activity, progress.activity);
    if (verdict != VERDICT_UNKNOWN) {
        if (!decider->is_cut_short) run->states = decider->findings.states;
        run->bypass_kind = progress.bypass_kind;
        run->bypass = progress.bypass;
        if ((wanted & PROPERTY_BIT(PROPERTY_FCFS)) != 0 && progress_doorway_has_loop(graph->tables))
            result_warn(decision->result, "%s", unbounded_doorway);
    }
    if (is_final && !driver->machine->is_program) graph_release(graph);
    decision_set(decision, progress.decided & ~progress.violated, verdict);
    note_who_starves(run, machine_several_ways(driver->machine), &progress, verdict);
    if (progress.violated != 0) limits_forgive_memory();
    const bool is_near = most_states == UINT64_MAX;
    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        const PropertySet is_shown = decision_violated(decision) & ~decision->by_chance;
        if ((progress.violated & ~is_shown & PROPERTY_BIT(property)) != 0 &&
            !decision_show(decision, property, progress.victims[property], is_near))
            return false;
    }
    return true;
}

static bool search_races(Decider *decider, uint64_t most_states, bool is_final) {
    Decision *decision = &decider->decision;
    Driver *driver = decision->driver;
    if ((decision->wanted & RACES) == 0 || limits_reached() ||
        (driver->options->needs_one_failure && decision_violated(decision) != 0))
        return true;
    const bool may_pass = is_final && !decision_has_failed(decision);
    const Tables *tables = driver->tables[driver_kind(driver, driver->safety_kind)];
    if (!may_pass && tables != NULL && tables->views != NULL && !tables->views->layout.can_race)
        return true;
    // With views, the search for safety meets every race.
    if (driver->memory->histories != NULL
            ? decider->safety != VERDICT_UNKNOWN && tables != NULL && !driver->plain_has_history
            : driver->knowledge.racy_bytes == 0) {
        if (may_pass) decision_set(decision, RACES, decider->safety);
        return true;
    }
    SearchGoal goal = ladder_goal(driver);
    goal.most_states = decision_has_failed(decision) && most_states > STATES_AFTER_A_FAILURE
                           ? STATES_AFTER_A_FAILURE
                           : most_states;
    const TableKind kind = driver->safety_kind == TABLES_PROGRESS ? TABLES_PROGRESS : TABLES_RACES;
    goal.needs_no_edges = goal.is_reduced = true;
    if (!ladder_keep_graph(driver, kind, &goal, &decider->findings)) return false;
    const bool has_race =
        !limits_reached() && races_warn(driver_graph(driver, kind), decision->result);
    if (may_pass && !has_race) decision_set(decision, RACES, verdict_of(decider, kind));
    if (is_final) driver_drop_graphs(driver);
    const bool is_shown = (decision_violated(decision) & ~decision->by_chance & RACES) != 0;
    return !has_race || is_shown || decision_show(decision, PROPERTY_DATA_RACES, 0, true);
}

// The first violation so far that makes the exit code 1, or PROPERTY_COUNT.
static Property deciding_violation(const Decision *decision) {
    Property property = 0;
    while (property < PROPERTY_COUNT && !(decision->run->verdicts[property] == VERDICT_VIOLATED &&
                                          result_property_decides(decision->result, property)))
        property++;
    return property;
}

// Runs a program to its end. That can take seconds, so it waits for a sign that no search will get
// there: a counter that grows, or a search that is large or bounded.
static bool run_long(Decider *decider) {
    Decision *decision = &decider->decision;
    const bool is_due = !decider->has_run_long && !decision->driver->options->is_only_searched;
    decider->has_run_long = true;
    return !is_due || (decision_try_schedules(decision, ALL_PROPERTIES, 0, true) &&
                       driver_catch_up(decision->driver));
}

// The search for safety has proved large. This looks for what it would not find, and gives the
// states that the rest of it may take.
static bool look_ahead(Decider *decider, uint64_t *most_states) {
    Decision *decision = &decider->decision;
    Driver *driver = decision->driver;
    if (!run_long(decider)) return false;
    if (deciding_violation(decision) == PROPERTY_COUNT && !driver->options->is_only_searched &&
        !decision_try_schedules(decision, ALL_PROPERTIES, STEPS_BEFORE_A_LARGE_SEARCH, false))
        return false;
    if (!driver_catch_up(driver) || !search_progress(decider, STATES_OF_A_FIRST_LOOK, false) ||
        !search_races(decider, STATES_OF_A_FIRST_LOOK, false))
        return false;
    const Property broken = deciding_violation(decision);
    if (broken == PROPERTY_COUNT || decision_has_failed(decision)) return true;
    decider->is_cut_short = driver->machine->is_program &&
                            (decision->result->named & ~decision_violated(decision)) == 0;
    if (decider->is_cut_short) *most_states = STATES_OF_A_SHORT_SEARCH;
    if (decider->is_cut_short || driver->options->is_only_searched) return true;
    char *news = string_format("%s is violated under %s; searching on for the other properties "
                               "(Ctrl-C shows the trace now)",
                               property_name(broken), driver->memory->name);
    status_line_announce(news);
    release(news);
    return true;
}

// Leaves the findings of the search that counts.
static bool search_safety(Decider *decider, SearchGoal *goal) {
    Decision *decision = &decider->decision;
    Driver *driver = decision->driver;
    const bool has_more_to_find = (decision->wanted & ~(EXCLUSION | ASSERTIONS)) != 0;
    // Where a counter grows, the search stops by itself.
    const bool is_staged = has_more_to_find && !decision_has_failed(decision) &&
                           !(driver_sees_growth(driver) && goal->bounded_states != UINT64_MAX);
    goal->most_states = decision_has_failed(decision) ? STATES_OF_A_FIRST_LOOK
                        : is_staged                   ? STATES_OF_A_SHORT_SEARCH
                                                      : UINT64_MAX;
    if (!ladder_search_safety(driver, goal, &decider->findings)) return false;
    if (!is_staged || !decider->findings.is_truncated ||
        findings_reach_goal(&decider->findings, goal) ||
        decider->findings.states <= goal->most_states)
        return true;

    driver->was_too_large = false;
    goal->most_states = UINT64_MAX;
    if (!look_ahead(decider, &goal->most_states)) return false;
    if (decision_has_failed(decision)) goal->most_states = STATES_OF_A_FIRST_LOOK;
    return ladder_search_safety(driver, goal, &decider->findings);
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

// Without a cut or an assumption, threads that get nowhere are a deadlock, and are told as that.
static void warn_of_an_empty_pass(Decider *decider, const Tables *tables) {
    const Findings *findings = &decider->findings;
    const Knowledge *knowledge = &decider->decision.driver->knowledge;
    Result *result = decider->decision.result;
    if (result->is_program) {
        if (findings->abandons && !findings->exits &&
            !some_thread_reaches(tables, knowledge, OPERATION_ROUND))
            result_warn(result, "%s", all_abandoned);
    } else if ((findings->abandons || findings_met_any_bound(findings)) &&
               !some_thread_reaches(tables, knowledge, OPERATION_LEAVE)) {
        result->nobody_enters = true;
        result_warn(result, "%s", nobody_enters);
    }
}

static bool decide_safety(Decider *decider) {
    Decision *decision = &decider->decision;
    Driver *driver = decision->driver;
    SearchGoal goal = ladder_goal(driver);
    goal.stops_at_exclusion = (decision->wanted & EXCLUSION) != 0;
    goal.stops_at_failure = true;
    if (!search_safety(decider, &goal)) return false;
    driver->breadth_first.spread = NULL; // the report is of that search
    decision->run->states = limits_reached() ? driver->coverage.states : decider->findings.states;
    const Tables *tables = driver->tables[driver_kind(driver, driver->safety_kind)];
    const bool could_fail = driver->knowledge.saw_failure || (tables != NULL && tables->may_fail);
    if (findings_reach_goal(&decider->findings, &goal)) {
        if (!show_safety(decider, &goal)) return false;
    } else if (!decision_has_failed(decision)) {
        decider->safety = verdict_of(decider, decision->driver->safety_kind);
        decision_set(decision, EXCLUSION | ASSERTIONS, decider->safety);
        if (decider->findings.is_complete && tables != NULL) warn_of_an_empty_pass(decider, tables);
        if (decider->safety == VERDICT_BOUNDED && !run_long(decider)) return false;
        // A search that was stopped, or that cut a long loop, is shallow, and random schedules go
        // deep.
        const PropertySet sought =
            driver->options->is_only_searched ? EXCLUSION | ASSERTIONS : ALL_PROPERTIES;
        const bool is_shallow =
            driver->was_too_large || (driver->machine->is_program && driver_sees_growth(driver) &&
                                      !driver->options->is_only_searched);
        if (is_shallow && (!decision_try_schedules(decision, sought, STEPS_PAST_A_STOP, false) ||
                           !driver_catch_up(driver)))
            return false;
    }
    if (!decision_has_failed(decision)) return true;
    skip_the_rest(decision);
    return limits_reached() || driver->options->needs_one_failure ||
           look_further(decider, could_fail);
}

static bool search(Decider *decider) {
    Decision *decision = &decider->decision;
    Driver *driver = decision->driver;
    if (driver->machine->is_program && !driver->options->is_only_searched &&
        !decision_try_schedules(decision, ALL_PROPERTIES, STEPS_BEFORE_A_SEARCH, false))
        return false;
    // Without other properties, the search for safety makes no pause.
    const bool will_pause = (decision->wanted & ~(EXCLUSION | ASSERTIONS)) != 0;
    if (!driver_catch_up(driver) ||
        ((driver_sees_growth(driver) || !will_pause) && !run_long(decider)) ||
        !decide_safety(decider))
        return false;
    // Past a false alarm lie runs that no program has.
    if (driver->has_false_alarm && decider->safety == VERDICT_UNKNOWN) return true;
    decider->is_cut_short = decider->is_cut_short && decider->safety == VERDICT_BOUNDED;
    const uint64_t most_states = decider->is_cut_short ? STATES_OF_A_FIRST_LOOK : UINT64_MAX;
    return (decider->safety == VERDICT_UNKNOWN || search_progress(decider, most_states, true)) &&
           search_races(decider, most_states, true);
}

// It ends at a violation that decides, since there is no proof to wait for.
static bool run_at_random(Decision *decision) {
    const double deadline = limits_now() + decision->driver->options->random_seconds;
    bool ok = decision_try_schedules(decision, ALL_PROPERTIES, STEPS_BEFORE_A_SEARCH, true);
    for (uint64_t steps = STEPS_BEFORE_A_SEARCH;
         ok && deciding_violation(decision) == PROPERTY_COUNT && limits_now() < deadline &&
         !limits_reached();
         steps += steps < STEPS_PAST_A_STOP / 2 ? steps : 0)
        ok = decision_try_schedules(decision, ALL_PROPERTIES, steps, false);
    if (decision_has_failed(decision)) skip_the_rest(decision);
    decision->run->states = decision->schedules.steps;
    decision->run->unfinished = decision_violated(decision) == 0
                                    ? "random schedules found nothing, which proves nothing"
                                    : "random schedules prove nothing about the rest";
    return ok;
}

static void explain_unknown(const Decision *decision) {
    Run *run = decision->run;
    const PropertySet unknown = run_properties_with(run, VERDICT_UNKNOWN);
    if (limits_reached()) run->unfinished = limits_describe(limits_stop_reason());
    if (run->unfinished == NULL) run->unfinished = limits_describe(STOP_MEMORY); // since forgiven
    if (unknown == 0) run->unfinished = NULL;
    if (unknown == 0 || decision->driver->options->random_seconds > 0) return;
    // Cycles and races are sought only once a graph is built, so no depth is covered for them.
    if ((unknown & (EXCLUSION | ASSERTIONS)) != 0) run->depth = decision->driver->coverage.depth;
    run->growth = bounds_explain_size(decision->driver);
}

bool decide(Driver *driver, PropertySet wanted, Result *result, Run *run) {
    const Schedules schedules = {driver->machine, driver->memory, driver->options, driver->error,
                                 .random = {driver->options->seed}};
    Decider decider = {.decision = {driver, result, run, wanted, schedules, 0, 0},
                       .safety = VERDICT_UNKNOWN};
    Decision *decision = &decider.decision;
    if ((driver->machine->is_program || driver->memory->histories != NULL) &&
        (wanted & PROGRESS_PROPERTIES) != 0)
        driver->safety_kind = TABLES_PROGRESS;
    driver->forgets_unheeded_values = !driver->options->no_reduce;
    if ((driver->breadth_first.cluster = cluster_joined()) != NULL) {
        run->spread =
            (Spread){.ranks = cluster_joined()->ranks, .obstacle = "no search for them was begun"};
        driver->breadth_first.spread = &run->spread;
    }
    decision_set(decision, wanted, VERDICT_UNKNOWN);
    const bool ok =
        (driver->options->random_seconds > 0 ? run_at_random(decision) : search(&decider)) &&
        decision_shorten(decision);
    if (ok) explain_unknown(decision);
    findings_release(&decider.findings);
    schedules_release(&decision->schedules);
    return ok;
}
