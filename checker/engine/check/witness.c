#include "engine/check/witness.h"

#include "base/limits.h"
#include "engine/check/budgets.h"
#include "engine/check/ladder.h"
#include "engine/properties/lasso.h"
#include "engine/properties/races.h"
#include "engine/properties/safety.h"
#include "engine/properties/slice.h"

typedef struct TraceSearch {
    Counterexample *result;
    bool is_found;
} TraceSearch;

static bool is_endless(Property property) {
    return (PROPERTY_BIT(property) & PROGRESS_PROPERTIES) != 0;
}

// The target says only where and how far to look.
static bool find_finite_run(const Space *space, Target target, Findings *findings,
                            Counterexample *result) {
    return result->property == PROPERTY_DATA_RACES
               ? races_find_path(space, target, findings, result)
               : safety_find_path(space, result->property, target, findings, &result->path);
}

static bool attempt_path(void *context, const Space *space, const SearchGoal *goal,
                         Findings *findings) {
    TraceSearch *search = context;
    Counterexample *result = search->result;
    result->path.count = 0;
    search->is_found =
        find_finite_run(space, (Target){.most_states = goal->most_states}, findings, result) &&
        space_translate(space, &result->path, &result->cycle_start);
    return search->is_found;
}

static bool find_finite_run_in(const Graph *graph, Counterexample *result) {
    if (result->property == PROPERTY_ASSERTIONS && !graph->findings.fails) return false;
    Findings findings = {0};
    const bool is_found =
        find_finite_run(graph->space, (Target){.within = &graph->states}, &findings, result);
    findings_release(&findings);
    return is_found && slice_translate_causes(graph->space, result);
}

// A search in which peers change places knows only that one of them starves.
static bool find_lasso(const Graph *graph, Counterexample *result) {
    if (lasso_find(graph, result)) return true;
    if (result->property != PROPERTY_STARVATION_FREEDOM || !graph->tables->machine->is_program ||
        !graph->findings.is_complete)
        return false;
    for (result->victim = 0; result->victim < graph->tables->thread_count; result->victim++)
        if (lasso_find(graph, result)) return true;
    result->victim = 0;
    return false;
}

static bool find_in_graph(void *context, const Graph *graph) {
    TraceSearch *search = context;
    Counterexample *result = search->result;
    result->path.count = 0;
    search->is_found = is_endless(result->property)
                           ? find_lasso(graph, result) &&
                                 space_translate(graph->space, &result->path, &result->cycle_start)
                           : find_finite_run_in(graph, result);
    return search->is_found;
}

// Cycles are sought near the start first, which keeps the stem short.
static uint64_t first_states(Property property, WitnessOptions options) {
    const bool wants_shortest =
        (options.most_states == 0 || options.most_states >= FIRST_STATES_FOR_A_DEADLOCK) &&
        !options.is_of_an_alarm && !options.may_reorder &&
        (property == PROPERTY_DEADLOCK_FREEDOM || property == PROPERTY_STUCK_AT_EXIT);
    return wants_shortest ? FIRST_STATES_FOR_A_DEADLOCK : FIRST_STATES_FOR_A_CYCLE;
}

bool witness_find(Driver *driver, Counterexample *counterexample, WitnessOptions options,
                  bool *is_found) {
    const Property property = counterexample->property;
    const bool is_sure = options.most_states == 0;
    TraceSearch search = {counterexample, false};
    counterexample->cycle_start = NO_STEP;
    Climb climb = {.purpose = PURPOSE_TRACE,
                   .goal = {.bounded_states = UINT64_MAX,
                            .most_states = is_sure ? UINT64_MAX : options.most_states},
                   .rungs = (is_sure ? RUNGS_OF_COUNTERS : 0) |
                            (options.is_of_an_alarm ? RUNGS_OF_PRECISION : 0),
                   .context = &search};
    if (is_endless(property) || options.may_reorder) {
        climb.goal.stops_at_failure = property == PROPERTY_ASSERTIONS;
        climb.goal.is_reduced = options.may_reorder;
        climb.goal.needs_no_edges = !is_endless(property);
        climb.first_states = first_states(property, options);
        climb.test = find_in_graph;
        // A graph that an earlier search left may be larger, and give another trace.
        graph_release(driver_graph(driver, PURPOSE_TRACE));
    } else {
        climb.attempt = attempt_path;
        climb.trace = &counterexample->path;
    }
    const bool ok = ladder_climb(driver, climb);
    if (climb.attempt == NULL) graph_release(driver_graph(driver, PURPOSE_TRACE));
    *is_found = ok && search.is_found;
    if (!ok || search.is_found || !is_sure || limits_reached()) return ok;
    return error_set(driver->error, ERROR_INTERNAL,
                     "a violation of %s was found, but no trace of it", property_name(property));
}
