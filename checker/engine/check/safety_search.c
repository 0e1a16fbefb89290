#include "engine/check/safety_search.h"

#include "engine/check/budgets.h"
#include "engine/search/graph_search.h"

// A later attempt may be stopped before it gets as far as an earlier one did.
static void note_coverage(Coverage *coverage, const Findings *findings) {
    const uint64_t levels = findings->is_reordered         ? 0
                            : findings->unknowns.count > 0 ? findings->depth_at_first_unknown
                                                           : findings->depth;
    if (findings->states > coverage->states) coverage->states = findings->states;
    if (levels > coverage->depth + 1) coverage->depth = levels - 1;
}

// NULL if the search of single words may take the space. Symmetry and partial orders save more than
// it can.
static const char *obstacle_to_speed(const Space *space, const SearchGoal *goal) {
    if (!space->tables_tell_all) return "its states hold histories of writes";
    if (goal->is_reduced && space->symmetry != NULL)
        return "its threads are alike, and symmetry saves more than ranks would";
    if (graph_uses_stubborn_sets(space, goal))
        return "it is a program, and is searched with partial-order reduction";
    return space->tables->filler != NULL ? "the user's code is run as the search goes" : NULL;
}

static void search_once(const BreadthFirstOptions *options, const Space *space,
                        const SearchGoal *goal, Graph *graph, Findings *findings) {
    Spread *spread = options->spread;
    if (spread != NULL) spread->shares.count = spread->bytes_sent = 0;
    const char *obstacle = obstacle_to_speed(space, goal);
    if (obstacle == NULL && !breadth_first_search(space, goal, options, findings))
        obstacle = "a state does not fit the fast search's 63 bits";
    if (obstacle != NULL) graph_extend(graph, space, goal, findings);
    if (spread != NULL)
        spread->obstacle = obstacle != NULL     ? obstacle
                           : spread->ranks == 1 ? "there is no other"
                                                : "it is too small to gain from more";
}

// A reduced search goes deep along a few orders. So one that is stopped says nothing of the short
// runs, and those are tried in full.
static void cover_short_runs(Driver *driver, const Space *space, SearchGoal goal,
                             Findings *findings) {
    Findings short_runs = {0};
    goal.is_reduced = false;
    goal.needs_no_edges = true;
    goal.most_states = STATES_OF_THE_SHORT_RUNS;
    Graph graph = {0};
    BreadthFirstOptions alone = driver->breadth_first;
    alone.cluster = NULL;
    alone.spread = NULL;
    search_once(&alone, space, &goal, &graph, &short_runs);
    graph_release(&graph);
    note_coverage(&driver->coverage, &short_runs);
    findings->is_reordered = false;
    findings->fails |= short_runs.fails;
    findings->depth =
        short_runs.unknowns.count > 0 ? short_runs.depth_at_first_unknown : short_runs.depth;
    findings_release(&short_runs);
}

static bool attempt_safety(void *context, const Space *space, const SearchGoal *goal,
                           Findings *findings) {
    Driver *driver = context;
    const Findings simulated = {.breaks_exclusion = driver->knowledge.saw_two_inside,
                                .fails = driver->knowledge.saw_failure};
    const bool is_seen = findings_reach_goal(&simulated, goal);
    SearchGoal shorter = *goal;
    if (is_seen && goal->most_states > driver_spare_states(driver, STATES_TO_CONFIRM))
        shorter.most_states = driver_spare_states(driver, STATES_TO_CONFIRM);
    Graph *graph = driver_graph(driver, driver->safety_purpose);
    search_once(&driver->breadth_first, space, &shorter, graph, findings);
    // The search for load buffering begins at its states.
    if (goal->needs_no_edges && !findings->is_truncated && !space->omits_load_buffering)
        graph_release(graph);
    note_coverage(&driver->coverage, findings);
    if (findings->is_reordered && findings->is_truncated)
        cover_short_runs(driver, space, shorter, findings);
    if (is_seen && !findings_reach_goal(findings, goal)) {
        findings->breaks_exclusion |= simulated.breaks_exclusion;
        findings->fails |= simulated.fails;
    }
    return findings_reach_goal(findings, goal);
}

bool safety_search(Driver *driver, SearchGoal goal) {
    goal.is_reduced = true;
    goal.needs_no_edges = driver->safety_purpose != PURPOSE_PROGRESS;
    return ladder_climb(driver, (Climb){.purpose = driver->safety_purpose,
                                        .goal = goal,
                                        .rungs = RUNGS_OF_BOUNDS,
                                        .attempt = attempt_safety,
                                        .context = driver});
}
