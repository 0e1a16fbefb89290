// Each level is a series of rounds. In a round every job expands some of its states, they meet at a
// barrier, and each takes in what all have addressed to it. Two sets of boxes take turns, so one
// barrier a round is enough. In a cluster, the first job then swaps boxes with the other ranks, and
// the jobs share out what came.
#include "engine/breadth_first/levels.h"

#include "base/limits.h"
#include "base/status_line.h"
#include "engine/breadth_first/partition.h"

#include <stdlib.h>
#include <string.h>

// How a job, a rank or the whole search stands after a round. It travels as words.
typedef struct Tally {
    uint64_t states;
    uint64_t unexpanded;
} Tally;

// How a rank stands after a level. It travels as words, and the rank's sightings follow it.
typedef struct Harvest {
    uint64_t states;
    uint64_t waiting;
    uint64_t breaks_exclusion;
    uint64_t bytes_sent;
} Harvest;

#define WORDS_OF(type) (sizeof(type) / sizeof(uint64_t))

typedef struct Message {
    Words *boxes;
    Tally tally;
    bool has_stopped;
} Message;

typedef struct Job {
    Partition partition;
    Message messages[2];
    Words *forwarded; // boxes, for its share of what the other ranks sent
} Job;

typedef ARRAY(Sighting) Sightings;

typedef struct Search {
    LevelSearch request;
    Job *jobs;
    Barrier barrier;
    Tally others; // ranks
    bool is_too_wide;
    bool is_over;
} Search;

static int compare_sightings(const void *first, const void *second) {
    const Sighting *one = first;
    const Sighting *other = second;
    if (one->delta != other->delta) return one->delta < other->delta ? -1 : 1;
    return (one->state > other->state) - (one->state < other->state);
}

// In a fixed order, so that what is learnt from them does not depend on the number of jobs or
// ranks.
static void note_sightings(const LevelSearch *request, Sightings *all) {
    Lanes *lanes = &request->plan->lanes;
    for (size_t index = 0; index < all->count; index++)
        lanes_silence(lanes, all->items[index].delta);
    if (all->count == 0 || request->findings == NULL) return;
    qsort(all->items, all->count, sizeof *all->items, compare_sightings);
    uint64_t *state = allocate(lanes->tables->words, sizeof *state);
    for (const Sighting *sighting = all->items; sighting < all->items + all->count; sighting++) {
        lanes_unpack(lanes, sighting->state, state);
        findings_note(request->findings, lanes->tables,
                      lanes_table_move(lanes, sighting->lane, sighting->state),
                      lanes->entries.items[sighting->delta], state);
    }
    release(state);
}

// Adds those of the other ranks to both.
static void pool_harvests(const LevelSearch *request, Harvest *total, Sightings *sightings) {
    Post *post = request->post;
    total->bytes_sent = post->bytes_sent;
    post_put_for_all(post, total, WORDS_OF(Harvest));
    post_put_for_all(post, sightings->items, sightings->count * WORDS_OF(Sighting));
    post_exchange(post, false);
    Spread *spread = request->spread;
    if (spread != NULL) spread->shares.count = 0;
    if (spread != NULL) ARRAY_PUSH(&spread->shares, total->states);
    for (uint32_t rank = 0; rank < post->cluster->ranks; rank++) {
        if (rank == post->cluster->rank) continue;
        const Words parcel = post_from(post, rank);
        Harvest harvest;
        memcpy(&harvest, parcel.items, sizeof harvest);
        total->waiting += harvest.waiting;
        total->breaks_exclusion |= harvest.breaks_exclusion;
        total->bytes_sent += harvest.bytes_sent;
        if (spread != NULL) ARRAY_PUSH(&spread->shares, harvest.states);
        for (size_t at = WORDS_OF(Harvest); at < parcel.count; at += WORDS_OF(Sighting)) {
            ARRAY_PUSH(sightings, (Sighting){0});
            memcpy(&sightings->items[sightings->count - 1], parcel.items + at, sizeof(Sighting));
        }
    }
    if (spread != NULL) spread->bytes_sent = total->bytes_sent;
}

static void judge_level(Search *search, const Harvest *harvest) {
    Findings *findings = search->request.findings;
    findings->breaks_exclusion |= harvest->breaks_exclusion != 0;
    findings->states += harvest->waiting;
    // A job that stopped may have dropped states, so the level does not count.
    search->is_over = limits_reached();
    if (search->is_over) return;
    findings->depth++;
    findings->is_complete = harvest->waiting == 0;
    search->is_over = findings_end_search(findings, search->request.goal);
    search->is_too_wide = !search->is_over && harvest->waiting > search->request.widest_level;
    search->is_over |= search->is_too_wide;
}

static void end_level(Search *search) {
    const LevelSearch *request = &search->request;
    Harvest harvest = {0};
    Sightings sightings = {0};
    for (uint32_t job = 0; job < request->plan->jobs; job++) {
        Partition *partition = &search->jobs[job].partition;
        ARRAY_APPEND(&sightings, &partition->sightings);
        partition_begin_next_level(partition);
        harvest.states += partition->visited.count;
        harvest.waiting += partition->frontier.count;
        harvest.breaks_exclusion |= partition->breaks_exclusion;
    }
    if (request->post != NULL) pool_harvests(request, &harvest, &sightings);
    note_sightings(request, &sightings);
    ARRAY_RELEASE(&sightings);
    if (request->findings != NULL) judge_level(search, &harvest);
    if (request->post == NULL) return;
    // Only the first rank knows what the search is for.
    post_put_for_all(request->post, &(uint64_t){search->is_over}, 1);
    post_exchange(request->post, false);
    if (request->findings == NULL) search->is_over = post_from(request->post, 0).items[0] != 0;
}

static void swap_boxes(Search *search, uint32_t turn, Tally own) {
    const Plan *plan = search->request.plan;
    Post *post = search->request.post;
    post_put_for_all(post, &own, WORDS_OF(Tally));
    for (uint32_t rank = 0; rank < plan->cluster->ranks; rank++)
        for (uint32_t job = 0; rank != plan->cluster->rank && job < plan->jobs; job++) {
            const Words *box =
                &search->jobs[job].messages[turn].boxes[plan_box_of_rank(plan, rank)];
            post_put(post, rank, box->items, box->count);
        }
    post_exchange(post, false);
    search->others = (Tally){0};
    for (uint32_t rank = 0; rank < plan->cluster->ranks; rank++) {
        if (rank == plan->cluster->rank) continue;
        search->others.states += post_from(post, rank).items[0];
        search->others.unexpanded += post_from(post, rank).items[1];
    }
}

// Each job sorts a slice of every parcel by the jobs that own its hashes.
static void take_in_parcels(Search *search, uint32_t me, bool has_room) {
    const Plan *plan = search->request.plan;
    Job *job = &search->jobs[me];
    for (uint32_t box = 0; box < plan->box_count; box++) job->forwarded[box].count = 0;
    for (uint32_t rank = 0; has_room && rank < plan->cluster->ranks; rank++) {
        if (rank == plan->cluster->rank) continue;
        const Words parcel = post_from(search->request.post, rank);
        const size_t count = parcel.count - WORDS_OF(Tally);
        const size_t first = count * me / plan->jobs;
        const Words slice = {parcel.items + WORDS_OF(Tally) + first,
                             count * (me + 1) / plan->jobs - first, 0};
        has_room = plan->jobs == 1 ? partition_receive(&job->partition, &slice)
                                   : partition_address(&job->partition, slice.items, slice.count,
                                                       job->forwarded);
    }
    if (plan->jobs == 1) return;
    barrier_wait(&search->barrier, plan->jobs);
    for (uint32_t other = 0; has_room && other < plan->jobs; other++)
        has_room = partition_receive(&job->partition, &search->jobs[other].forwarded[me]);
}

// False when the level is over.
static bool run_round(Search *search, uint32_t me, uint32_t turn) {
    const Plan *plan = search->request.plan;
    Partition *partition = &search->jobs[me].partition;
    Message *message = &search->jobs[me].messages[turn];
    message->has_stopped = limits_reached() || !partition_expand(partition, message->boxes);
    message->tally =
        (Tally){partition->visited.count, partition->frontier.count - partition->expanded};
    barrier_wait(&search->barrier, plan->jobs);

    bool has_room = true;
    Tally all = {0};
    uint64_t fullest = 0;
    for (uint32_t job = 0; job < plan->jobs; job++) {
        const Message *other = &search->jobs[job].messages[turn];
        has_room &= !other->has_stopped;
        all.states += other->tally.states;
        if (other->tally.states > fullest) fullest = other->tally.states;
        all.unexpanded += other->tally.unexpanded;
    }
    if (plan->cluster == NULL && !has_room) return false;
    if (plan->cluster != NULL && me == 0) swap_boxes(search, turn, all);
    has_room = has_room && partition_keep_pace(partition, fullest);
    for (uint32_t job = 0; has_room && job < plan->jobs; job++)
        has_room = partition_receive(partition, &search->jobs[job].messages[turn].boxes[me]);
    has_room = has_room && partition_empty_bins(partition, 1);
    if (plan->cluster != NULL) {
        barrier_wait(&search->barrier, plan->jobs);
        if (search->request.post->has_stopped) return false;
        all.states += search->others.states;
        all.unexpanded += search->others.unexpanded;
        take_in_parcels(search, me, has_room);
    }
    if (me == 0 && search->request.findings != NULL)
        status_line_update("searching", all.states, search->request.findings->depth);
    return all.unexpanded > 0;
}

static void run_job(void *context, uint32_t me) {
    Search *search = context;
    const uint32_t jobs = search->request.plan->jobs;
    while (!search->is_over) {
        for (uint32_t turn = 0; run_round(search, me, turn);) turn ^= 1;
        if (!limits_reached()) partition_empty_bins(&search->jobs[me].partition, BIN_COUNT);
        barrier_wait(&search->barrier, jobs);
        if (me == 0) end_level(search);
        barrier_wait(&search->barrier, jobs);
    }
}

static void plant_first_state(Search *search) {
    const Plan *plan = search->request.plan;
    uint64_t first[1 + KERNEL_LOOKAHEAD] = {mixer_hash(plan->mixer, 0)};
    const uint32_t box = plan_box_of(plan, first[0]);
    if (search->request.findings != NULL) search->request.findings->states = 1;
    if (box >= plan->jobs) return;
    Partition *partition = &search->jobs[box].partition;
    if (partition_receive(partition, &(Words){first, 1, COUNT_OF(first)}) &&
        partition_empty_bins(partition, BIN_COUNT))
        partition_begin_next_level(partition);
}

static void release_boxes(Words *boxes, uint32_t count) {
    for (uint32_t box = 0; box < count; box++) ARRAY_RELEASE(&boxes[box]);
    release(boxes);
}

// Where memory runs out at once, the jobs still make one round, which tells the other ranks.
bool levels_search(const LevelSearch *request) {
    Plan *plan = request->plan;
    plan_share_out(plan);
    Search search = {.request = *request, .jobs = allocate(plan->jobs, sizeof *search.jobs)};
    for (Job *job = search.jobs; job < search.jobs + plan->jobs; job++) {
        partition_start(&job->partition, plan);
        job->messages[0].boxes = allocate(plan->box_count, sizeof(Words));
        job->messages[1].boxes = allocate(plan->box_count, sizeof(Words));
        job->forwarded = allocate(plan->box_count, sizeof(Words));
    }
    if (!limits_reached()) plant_first_state(&search);
    const bool has_run = team_run(plan->jobs, run_job, &search);
    for (Job *job = search.jobs; job < search.jobs + plan->jobs; job++) {
        partition_release(&job->partition);
        release_boxes(job->messages[0].boxes, plan->box_count);
        release_boxes(job->messages[1].boxes, plan->box_count);
        release_boxes(job->forwarded, plan->box_count);
    }
    release(search.jobs);
    return has_run && !search.is_too_wide;
}
