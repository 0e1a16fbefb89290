// A level is a series of rounds. In a round the jobs expand blocks of states and look their
// successors up, while the graph stands still. One job then adds what is new, block by block in
// order. It also expands any block that needs an entry worked out, since only one thread can run
// the user's code.
#include "engine/search/graph_search.h"

#include "base/limits.h"
#include "base/status_line.h"
#include "base/team.h"
#include "engine/search/block.h"
#include "engine/search/happens_before.h"

enum {
    BLOCKS_OF_A_ROUND = 64,
    BLOCKS_FOR_ONE_JOB = 3, // with no more than these, starting other jobs costs more than it saves
    FIRST_CHECK_OF_FOOTPRINTS = 4096, // states
    GROWTH_BETWEEN_CHECKS_OF_ORDER = 8,
    // Past both of these, it gives up on footprints that keep growing, and searches without them.
    MOST_REDUCED_TRIES = 24,
    MOST_WASTED_STATES = 5000000,
};

typedef struct Search {
    Graph *graph;
    const SearchGoal *goal;
    Findings *findings;
    uint32_t jobs;
    Workspace workspaces[MAX_JOBS];
    Block blocks[BLOCKS_OF_A_ROUND];
    size_t block_count;
    atomic_size_t next_block;
} Search;

static void expand_blocks(void *context, uint32_t job) {
    Search *search = context;
    // On this job's own stack, they share no cache line with another's.
    Workspace workspace = search->workspaces[job];
    for (size_t number; (number = search->next_block++) < search->block_count;) {
        Block block = search->blocks[number];
        block_deliver(&block, search->graph);
        block_expand(&block, &workspace, search->graph, search->findings);
        search->blocks[number] = block;
    }
}

static bool run_round(Search *search, size_t level_end) {
    Graph *graph = search->graph;
    search->block_count = 0;
    search->next_block = 0;
    for (size_t first = graph->expanded;
         first < level_end && search->block_count < BLOCKS_OF_A_ROUND; first += STATES_OF_A_BLOCK) {
        Block *block = &search->blocks[search->block_count++];
        block->first = first;
        block->end = level_end - first < STATES_OF_A_BLOCK ? level_end : first + STATES_OF_A_BLOCK;
        block->keeps_edges = graph->has_edges;
    }
    const size_t wanted = 1 + (search->block_count - 1) / BLOCKS_FOR_ONE_JOB;
    const uint32_t jobs = wanted < search->jobs ? (uint32_t)wanted : search->jobs;
    if (jobs == 1 || !team_run(jobs, expand_blocks, search)) expand_blocks(search, 0);
    for (size_t number = 0; number < search->block_count; number++)
        if (limits_reached() ||
            !block_add(&search->blocks[number], &search->workspaces[0], graph, search->findings))
            return false;
    status_line_update("searching", graph->states.count, search->findings->depth);
    return true;
}

// False if the search is over.
static bool run_level(Search *search) {
    Graph *graph = search->graph;
    Findings *findings = search->findings;
    const size_t level_end = graph->states.count;
    bool has_room = true;
    while (has_room && graph->expanded < level_end) has_room = run_round(search, level_end);
    findings->states = graph->states.count;
    // A limit may have made the last block drop edges, and may later be forgiven.
    graph->is_broken_off = !has_room || limits_reached();
    if (!has_room) return false;
    findings->depth++;
    findings->is_complete = graph->expanded == graph->states.count;
    return !findings_end_search(findings, search->goal);
}

static void deliver_blocks(Search *search) {
    for (size_t number = 0; number < BLOCKS_OF_A_ROUND; number++)
        block_deliver(&search->blocks[number], search->graph);
}

// Whether the partial orders rest on something that is not so. Order costs more to ask for, so that
// is done less often.
static bool has_supposed_wrongly(Search *search, bool is_over) {
    Graph *graph = search->graph;
    bool has = data_cells_update(&graph->footprints->data, graph->tables);
    has |= footprints_update(graph->footprints);
    if (!has && graph->expanded > (is_over ? 1 : GROWTH_BETWEEN_CHECKS_OF_ORDER) * graph->ordered) {
        deliver_blocks(search);
        has = happens_before_finds_doubt(graph);
        graph->ordered = graph->expanded;
    }
    graph->is_broken_off |= limits_reached();
    return has && !limits_reached();
}

// False if it supposed too much, and so must be made again. That is asked
// each time the graph has doubled, so that little is wasted. A failure is real whatever was
// supposed.
static bool run_levels(Search *search) {
    Graph *graph = search->graph;
    size_t next_check = 2 * graph->states.count + FIRST_CHECK_OF_FOOTPRINTS;
    Findings *findings = search->findings;
    for (bool goes_on = findings->depth == 0 || !findings_end_search(findings, search->goal);;
         goes_on = run_level(search)) {
        const bool is_due = graph->footprints != NULL &&
                            (!goes_on || graph->states.count >= next_check) && !limits_reached() &&
                            !findings_reach_goal(findings, search->goal) &&
                            findings->unknowns.count == 0;
        if (is_due && has_supposed_wrongly(search, !goes_on)) return false;
        if (is_due && graph->is_broken_off) return true;
        if (is_due) next_check = 2 * graph->states.count;
        if (!goes_on) return true;
    }
}

static bool start_over(Graph *graph) {
    findings_release(&graph->findings);
    state_set_release(&graph->states);
    state_set_start(&graph->states, graph->space->words);
    graph->ordered = 0;
    graph->expanded = graph->records.count = graph->page_starts.count = graph->starts.count = 0;
    graph->is_broken_off = !state_set_reserve(&graph->states, 1);
    if (graph->is_broken_off) return false;
    uint64_t *first = allocate(graph->space->words, sizeof *first);
    state_set_add(&graph->states, first);
    release(first);
    return true;
}

static void search_on(Graph *graph, const SearchGoal *goal) {
    Search *search = allocate(1, sizeof *search);
    search->graph = graph;
    search->goal = goal;
    search->findings = &graph->findings;
    search->jobs = goal->jobs > 1 && graph->space->rules->try_expand != NULL ? goal->jobs : 1;
    graph->findings.is_truncated = false;
    if (goal->expected_states > graph->states.count)
        state_set_expect(&graph->states, goal->expected_states);
    for (uint32_t job = 0; job < search->jobs; job++)
        workspace_start(&search->workspaces[job], graph, job);
    for (size_t tries = 1, wasted = 0;; tries++) {
        const bool counts = run_levels(search);
        deliver_blocks(search);
        wasted += graph->states.count + graph->tables->entries.count;
        if (counts || !start_over(graph)) break;
        if (tries < MOST_REDUCED_TRIES || wasted < MOST_WASTED_STATES) continue;
        footprints_release(graph->footprints);
        release(graph->footprints);
        graph->footprints = NULL;
    }
    for (uint32_t job = 0; job < search->jobs; job++)
        workspace_release(&search->workspaces[job], graph);
    for (size_t number = 0; number < BLOCKS_OF_A_ROUND; number++)
        block_release(&search->blocks[number]);
    release(search);
}

bool graph_uses_stubborn_sets(const Space *space, const SearchGoal *goal) {
    return goal->is_reduced && space->allows_stubborn_sets;
}

static bool start(Graph *graph, const Space *space, const SearchGoal *goal) {
    graph_release(graph);
    *graph = (Graph){.space = space,
                     .tables = space->tables,
                     .symmetry = goal->is_reduced ? space->symmetry : NULL,
                     .is_reduced = goal->is_reduced,
                     .has_edges = !goal->needs_no_edges};
    if (graph_uses_stubborn_sets(space, goal)) {
        graph->footprints = allocate(1, sizeof *graph->footprints);
        footprints_start(graph->footprints, space);
        graph->has_edges |= graph->footprints->data.count > 0;
    }
    return start_over(graph);
}

void graph_extend(Graph *graph, const Space *space, const SearchGoal *goal, Findings *findings) {
    const bool can_go_on = graph->space == space && graph->is_reduced == goal->is_reduced &&
                           !graph->is_broken_off && (graph->has_edges || goal->needs_no_edges);
    if (can_go_on || start(graph, space, goal)) search_on(graph, goal);
    findings_copy(findings, &graph->findings);
}
