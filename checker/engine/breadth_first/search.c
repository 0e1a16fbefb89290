// Each level is a series of rounds. In a round every job expands some of its states, they meet at a
// barrier, and each takes in what all have addressed to it. Two sets of outboxes take turns, so one
// barrier a round is enough.
#include "engine/breadth_first/search.h"

#include "base/limits.h"
#include "base/status_line.h"
#include "engine/breadth_first/part.h"

#include <stdlib.h>

// What a job publishes in a round.
typedef struct Message {
    Words outboxes[MAX_JOBS];
    uint64_t states;
    bool has_more;
    bool has_stopped;
} Message;

typedef struct Job {
    Part part;
    Message messages[2];
} Job;

typedef struct Search {
    Plan plan;
    const SearchGoal *goal;
    Findings *findings;
    Job *jobs;
    Barrier barrier;
    uint64_t widest_level; // past which it gives up, to start again with more jobs
    bool is_too_wide;
    bool is_over;
} Search;

static int compare_sightings(const void *first, const void *second) {
    const Sighting *one = first;
    const Sighting *other = second;
    if (one->entry != other->entry) return one->entry < other->entry ? -1 : 1;
    return (one->state > other->state) - (one->state < other->state);
}

// In a fixed order, so that what is learnt from them does not depend on the number of jobs.
static void gather_sightings(Search *search) {
    Lanes *lanes = &search->plan.lanes;
    ARRAY(Sighting) all = {0};
    for (uint32_t job = 0; job < search->plan.jobs; job++)
        for (size_t index = 0; index < search->jobs[job].part.sightings.count; index++)
            ARRAY_PUSH(&all, search->jobs[job].part.sightings.items[index]);
    if (all.count == 0) return;
    qsort(all.items, all.count, sizeof *all.items, compare_sightings);
    uint64_t *state = allocate(lanes->tables->words, sizeof *state);
    for (size_t index = 0; index < all.count; index++) {
        lanes_unpack(lanes, all.items[index].state, state);
        findings_note(search->findings, lanes->tables, all.items[index].move,
                      all.items[index].entry, state);
        lanes->deltas[1 + all.items[index].entry] = 0; // once is enough
    }
    release(state);
    ARRAY_RELEASE(&all);
}

static void end_level(Search *search) {
    Findings *findings = search->findings;
    gather_sightings(search);
    size_t waiting = 0;
    for (uint32_t job = 0; job < search->plan.jobs; job++) {
        Part *part = &search->jobs[job].part;
        findings->breaks_exclusion |= part->breaks_exclusion;
        part_begin_next_level(part);
        waiting += part->frontier.count;
    }
    findings->states += waiting;
    // A job that stopped may have dropped states, so the level does not count.
    search->is_over = limits_reached();
    if (search->is_over) return;
    findings->depth++;
    findings->is_complete = waiting == 0;
    search->is_over = findings_end_search(findings, search->goal);
    search->is_too_wide = !search->is_over && waiting > search->widest_level;
    search->is_over |= search->is_too_wide;
}

// False when the level is over.
static bool run_round(Search *search, uint32_t me, uint32_t turn) {
    Part *part = &search->jobs[me].part;
    Message *message = &search->jobs[me].messages[turn];
    message->has_stopped = limits_reached() || !part_expand(part, message->outboxes);
    message->has_more = part->expanded < part->frontier.count;
    message->states = part->visited.count;
    barrier_wait(&search->barrier, search->plan.jobs);

    bool has_more = false;
    uint64_t states = 0;
    for (uint32_t job = 0; job < search->plan.jobs; job++) {
        const Message *other = &search->jobs[job].messages[turn];
        if (other->has_stopped) return false;
        has_more |= other->has_more;
        states += other->states;
    }
    for (uint32_t job = 0; job < search->plan.jobs; job++)
        if (!part_receive(part, &search->jobs[job].messages[turn].outboxes[me])) break;
    if (me == 0) status_line_update("searching", states, search->findings->depth);
    return has_more;
}

static void run_job(void *context, uint32_t me) {
    Search *search = context;
    while (!search->is_over) {
        for (uint32_t turn = 0; run_round(search, me, turn);) turn ^= 1;
        barrier_wait(&search->barrier, search->plan.jobs);
        if (me == 0) end_level(search);
        barrier_wait(&search->barrier, search->plan.jobs);
    }
}

static bool plant_first_state(Search *search) {
    uint64_t first[1 + KERNEL_LOOKAHEAD] = {mixer_hash(search->plan.mixer, 0)};
    Part *owner = &search->jobs[owner_of(first[0], search->plan.jobs)].part;
    if (!part_receive(owner, &(Words){first, 1, COUNT_OF(first)})) return false;
    part_begin_next_level(owner);
    search->findings->states = 1;
    return true;
}

// False if it is to be run again: with more jobs, or with one since the system gives no threads.
static bool run(const Plan *plan, const SearchGoal *goal, uint64_t widest_level,
                Findings *findings) {
    const uint32_t jobs = plan->jobs;
    Search search = {.plan = *plan,
                     .goal = goal,
                     .findings = findings,
                     .widest_level = widest_level,
                     .jobs = allocate(jobs, sizeof *search.jobs)};
    bool is_ready = true;
    for (uint32_t job = 0; is_ready && job < jobs; job++)
        is_ready = part_start(&search.jobs[job].part, &search.plan);
    const bool has_run =
        !is_ready || !plant_first_state(&search) || team_run(jobs, run_job, &search);
    for (uint32_t job = 0; job < jobs; job++) {
        part_release(&search.jobs[job].part);
        for (uint32_t other = 0; other < jobs; other++) {
            ARRAY_RELEASE(&search.jobs[job].messages[0].outboxes[other]);
            ARRAY_RELEASE(&search.jobs[job].messages[1].outboxes[other]);
        }
    }
    release(search.jobs);
    return has_run && !search.is_too_wide;
}

// Each try begins afresh, so the findings are those of one whole run.
static bool try_with(Plan *plan, uint32_t jobs, const SearchGoal *goal, uint64_t widest_level,
                     Findings *findings) {
    plan->jobs = jobs;
    if (run(plan, goal, widest_level, findings)) return true;
    for (uint32_t met = 0; met < interner_count(&findings->met_entries); met++)
        plan->lanes.deltas[1 + *(const uint32_t *)interner_key(&findings->met_entries, met)] =
            DELTA_NOTABLE;
    findings_release(findings);
    return false;
}

bool breadth_first_search(const Tables *tables, const SearchGoal *goal,
                          const BreadthFirstOptions *options, Findings *findings) {
    Plan plan = {.kernel = options->kernel};
    const bool fits = lanes_compile(&plan.lanes, tables, goal->is_reduced);
    if (fits) {
        plan.mixer = mixer_for(plan.lanes.bits < MIN_HASH_BITS ? MIN_HASH_BITS : plan.lanes.bits);
        const bool is_done =
            options->jobs > 1 && (try_with(&plan, 1, goal, options->states_for_one_job, findings) ||
                                  try_with(&plan, options->jobs, goal, UINT64_MAX, findings));
        if (!is_done) try_with(&plan, 1, goal, UINT64_MAX, findings);
    }
    lanes_release(&plan.lanes);
    return fits;
}
