// A graph of the states beyond the schedule's last grows until it holds a violation or is complete.
#include "commands/explore/nearest.h"

#include "base/limits.h"
#include "engine/check/bounds.h"
#include "engine/check/budgets.h"
#include "engine/check/ladder.h"
#include "engine/expansion/stale_edges.h"
#include "engine/properties/state_violations.h"
#include "engine/search/graph_search.h"
#include "engine/search/shortest.h"

enum { FIRST_STATES = 50000 };

static bool is_violation(void *context, const uint64_t *state) {
    const StateViolations *violations = context;
    return state_violations_of(violations, state_set_find(&violations->graph->states, state)) !=
           PROPERTY_COUNT;
}

static bool find_path(const Graph *graph, Path *path) {
    StateViolations violations;
    bool is_found = false;
    if (state_violations_find(&violations, graph))
        for (size_t number = 0; !is_found && number < graph->states.count; number++)
            is_found = state_violations_of(&violations, number) != PROPERTY_COUNT;
    if (is_found) {
        Findings findings = {0};
        const Target target = {
            .is_reached = is_violation, .context = &violations, .within = &graph->states};
        is_found = shortest_find(graph->tables, &target, &findings, path, NULL);
        findings_release(&findings);
    }
    state_violations_release(&violations);
    return is_found;
}

static void attempt(void *context, const Tables *tables, const SearchGoal *goal,
                    Findings *findings) {
    Nearest *nearest = context;
    Graph graph;
    graph_build(&graph, tables, goal, findings);
    // A nearer violation may lie behind what is still to be learnt.
    nearest->path.count = 0;
    const bool is_found =
        findings->unknowns.count == 0 && !limits_reached() && find_path(&graph, &nearest->path);
    if (is_found && tables->views != NULL) stale_edges_translate(tables, &nearest->path);
    nearest->verdict = is_found ? VERDICT_VIOLATED : VERDICT_UNKNOWN;
    graph_release(&graph);
}

static bool search(Driver *driver, Nearest *nearest) {
    Findings findings = {0};
    SearchGoal goal = ladder_goal(driver);
    goal.most_states = FIRST_STATES;
    // The machine of views starts as if every thread had seen all that has been written, so it
    // proves nothing.
    if (driver->memory->histories != NULL) driver->proof = driver->witness;
    // The safety search is made only to widen the bounds as a check would.
    bool ok = ladder_search_safety(driver, &goal, &findings);
    for (bool goes_on = ok; goes_on; goal.most_states *= GROWTH_OF_A_GRAPH) {
        ok = ladder_run(driver, TABLES_PLAIN, &goal, attempt, nearest, &findings);
        goes_on = ok && nearest->verdict != VERDICT_VIOLATED && !limits_reached() &&
                  findings.is_truncated && findings.states > goal.most_states;
    }
    nearest->run.states = findings.states;
    if (driver->is_void) nearest->verdict = VERDICT_UNKNOWN;
    const bool has_ended = findings.is_complete || findings.is_truncated;
    if (ok && nearest->verdict != VERDICT_VIOLATED && has_ended && !limits_reached()) {
        const bool is_proved =
            findings.is_complete && !findings_met_any_bound(&findings) && !driver->proof.is_exact;
        nearest->verdict = is_proved ? VERDICT_HOLDS : VERDICT_BOUNDED;
        bounds_report(driver, driver_tables(driver, TABLES_PLAIN), &findings, false, &nearest->run);
    }
    findings_release(&findings);
    return ok;
}

bool nearest_find(const Schedule *schedule, const CheckOptions *options, Nearest *nearest,
                  Error *error) {
    *nearest = (Nearest){.verdict = VERDICT_UNKNOWN};
    Driver driver;
    const bool ok = driver_open_at(&driver, schedule_world(schedule), false, options, error) &&
                    search(&driver, nearest);
    driver_close(&driver);
    return ok;
}

void nearest_release(Nearest *nearest) {
    ARRAY_RELEASE(&nearest->path);
    run_release(&nearest->run);
}
