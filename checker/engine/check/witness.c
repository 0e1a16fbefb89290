#include "engine/check/witness.h"

#include "base/limits.h"
#include "engine/check/budgets.h"
#include "engine/check/ladder.h"
#include "engine/expansion/stale_edges.h"
#include "engine/properties/lasso.h"
#include "engine/properties/races.h"
#include "engine/properties/safety.h"
#include "engine/properties/slice.h"

typedef struct TraceSearch {
    Counterexample *result;
    uint64_t most_states;
    bool may_reorder;
    bool is_found;
} TraceSearch;

// `within` may be NULL.
static bool find_finite_run(const Tables *tables, const StateSet *within, uint64_t most_states,
                            Findings *findings, Counterexample *result) {
    const Target target = {.within = within, .most_states = most_states};
    result->path.count = 0;
    return result->property == PROPERTY_DATA_RACES
               ? races_find_path(tables, target, findings, result)
               : safety_find_path(tables, result->property, target, findings, &result->path);
}

static void attempt_path(void *context, const Tables *tables, const SearchGoal *goal,
                         Findings *findings) {
    TraceSearch *search = context;
    search->is_found = find_finite_run(tables, NULL, goal->most_states, findings, search->result);
    if (search->is_found && tables->views != NULL)
        stale_edges_translate(tables, &search->result->path);
}

static bool find_path(Driver *driver, TraceSearch *search) {
    const SearchGoal goal = {.most_states =
                                 search->most_states != 0 ? search->most_states : UINT64_MAX};
    Findings findings = {0};
    bool ok = true;
    // A larger buffer could allow a shorter run, but only if it can fill within that length.
    do {
        ok = ladder_run(driver, TABLES_PLAIN, &goal, attempt_path, search, &findings);
    } while (ok && search->is_found && findings.met_bounds[BOUND_BUFFER] &&
             driver->knowledge.bounds.buffer < search->result->path.count &&
             ladder_try_larger_buffers(driver, driver->tables[TABLES_PLAIN]));
    findings_release(&findings);
    return ok;
}

static bool is_endless(Property property) {
    return (PROPERTY_BIT(property) & PROGRESS_PROPERTIES) != 0;
}

static bool find_in_graph(const Graph *graph, Counterexample *result) {
    result->path.count = 0;
    if (is_endless(result->property)) return lasso_find(graph, result);
    if (result->property == PROPERTY_ASSERTIONS && !graph->findings.fails) return false;
    Findings findings = {0};
    const bool is_found = find_finite_run(graph->tables, &graph->states, 0, &findings, result);
    findings_release(&findings);
    if (is_found) slice_keep_causes(graph->tables, result);
    return is_found;
}

static bool translate(const Tables *tables, Counterexample *result) {
    if (result->cycle_start != NO_STEP)
        return stale_edges_translate_lasso(tables, &result->path, &result->cycle_start);
    stale_edges_translate(tables, &result->path);
    return true;
}

static bool find_in_growing_graph(Driver *driver, TraceSearch *search) {
    const Property property = search->result->property;
    const uint64_t most_states = search->most_states != 0 ? search->most_states : UINT64_MAX;
    const bool wants_shortest =
        most_states >= FIRST_STATES_FOR_A_DEADLOCK && driver->memory->histories == NULL &&
        !search->may_reorder &&
        (property == PROPERTY_DEADLOCK_FREEDOM || property == PROPERTY_STUCK_AT_EXIT);
    SearchGoal goal = {.stops_at_failure = property == PROPERTY_ASSERTIONS,
                       .bounded_states = UINT64_MAX,
                       .most_states =
                           wants_shortest ? FIRST_STATES_FOR_A_DEADLOCK : FIRST_STATES_FOR_A_CYCLE,
                       .is_reduced = search->may_reorder,
                       .needs_no_edges = !is_endless(property)};
    Findings findings = {.is_truncated = true};
    bool ok = true;
    Graph *graph = driver_graph(driver, TABLES_PLAIN);
    graph_release(graph);
    for (; ok && !search->is_found && findings.is_truncated && goal.most_states <= most_states &&
           !limits_reached();
         goal.most_states *= GROWTH_OF_A_GRAPH) {
        ok = ladder_keep_graph(driver, TABLES_PLAIN, &goal, &findings);
        search->is_found = ok && !limits_reached() && find_in_graph(graph, search->result);
        if (search->is_found && graph->tables->views != NULL)
            search->is_found = translate(graph->tables, search->result);
    }
    graph_release(graph);
    findings_release(&findings);
    return ok;
}

bool witness_find(Driver *driver, Counterexample *counterexample, WitnessOptions options,
                  bool *is_found) {
    const uint64_t most_states = options.most_states;
    TraceSearch search = {counterexample, most_states, options.may_reorder, false};
    counterexample->cycle_start = NO_STEP;
    const bool needs_graph = is_endless(counterexample->property) || options.may_reorder;
    bool ok = true;
    // A counter that is first seen to grow now lowers its bound, perhaps below what the run needs.
    do {
        ok = needs_graph ? find_in_growing_graph(driver, &search) : find_path(driver, &search);
    } while (ok && !search.is_found && most_states == 0 && !limits_reached() &&
             ladder_try_wider_counters(driver));
    *is_found = ok && search.is_found;
    if (!ok || search.is_found || most_states != 0 || limits_reached()) return ok;
    return error_set(driver->error, ERROR_INTERNAL,
                     "a violation of %s was found, but no trace of it",
                     property_name(counterexample->property));
}
