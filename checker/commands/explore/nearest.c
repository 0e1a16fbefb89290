// A graph of the states beyond the schedule's last grows until it holds a violation or is complete.
#include "commands/explore/nearest.h"

#include "engine/check/bounds.h"
#include "engine/check/safety_search.h"
#include "engine/properties/state_violations.h"
#include "engine/result/verdict.h"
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
        is_found = shortest_find(graph->space, &target, &findings, path, NULL);
        findings_release(&findings);
    }
    state_violations_release(&violations);
    return is_found;
}

static bool finds_violation(void *context, const Graph *graph) {
    Nearest *nearest = context;
    size_t cycle_start = NO_STEP;
    if (find_path(graph, &nearest->path) &&
        space_translate(graph->space, &nearest->path, &cycle_start))
        nearest->verdict = VERDICT_VIOLATED;
    return nearest->verdict == VERDICT_VIOLATED;
}

static bool search(Driver *driver, Nearest *nearest) {
    const Climb climb = {.purpose = PURPOSE_TRACE,
                         .goal = ladder_goal(driver),
                         .first_states = FIRST_STATES,
                         .test = finds_violation,
                         .context = nearest};
    // The safety search is made only to widen the bounds as a check would.
    SearchGoal goal = ladder_goal(driver);
    goal.most_states = FIRST_STATES;
    if (!safety_search(driver, goal) || !ladder_climb(driver, climb)) return false;
    nearest->states = driver->findings.states;
    const Extent extent = findings_extent(&driver->findings);
    if (nearest->verdict == VERDICT_VIOLATED || extent == EXTENT_UNFINISHED) return true;
    const Space *space = driver_space(driver, PURPOSE_TRACE);
    nearest->verdict = verdict_of_search(extent, space->precision.fidelity);
    bounds_report(driver, space, false, &nearest->bounds);
    return true;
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
    ARRAY_RELEASE(&nearest->bounds);
}
