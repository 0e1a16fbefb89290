// A search starts on one job. If it proves wide, it starts again on all the jobs, of all the ranks.
#include "engine/breadth_first/search.h"

#include "base/limits.h"
#include "base/team.h"
#include "engine/breadth_first/levels.h"

// What the first rank tells the others ahead of the lanes. An empty parcel dismisses them.
enum { BRIEF_MOST_BYTES, BRIEF_JOBS, BRIEF_IS_SCALAR, BRIEF_LEAST_BINNED_BYTES, BRIEF_SIZE };

// Each try begins afresh, so the findings are those of one whole run.
static bool try_with(LevelSearch *request, uint32_t jobs, uint64_t widest_level) {
    Findings *findings = request->findings;
    request->plan->jobs = jobs;
    request->widest_level = widest_level;
    if (levels_search(request)) return true;
    lanes_restore(&request->plan->lanes);
    if (findings != NULL) findings_release(findings);
    return false;
}

static void search_in_full(LevelSearch *request, uint32_t jobs) {
    if (!try_with(request, jobs, UINT64_MAX)) try_with(request, 1, UINT64_MAX);
}

static void search_with_others(LevelSearch request, const BreadthFirstOptions *options) {
    Post post;
    post_open(&post, options->cluster);
    const uint64_t brief[BRIEF_SIZE] = {[BRIEF_MOST_BYTES] = limits_given_bytes(),
                                        [BRIEF_JOBS] = options->given_jobs,
                                        [BRIEF_IS_SCALAR] = options->kernel == &kernel_scalar,
                                        [BRIEF_LEAST_BINNED_BYTES] = options->least_binned_bytes};
    Words lanes = {0};
    lanes_write(&request.plan->lanes, &lanes);
    post_put_for_all(&post, brief, BRIEF_SIZE);
    post_put_for_all(&post, lanes.items, lanes.count);
    ARRAY_RELEASE(&lanes);
    post_exchange(&post, false);
    request.post = &post;
    request.plan->cluster = options->cluster;
    search_in_full(&request, options->jobs);
    post_close(&post);
}

bool breadth_first_search(const Space *space, const SearchGoal *goal,
                          const BreadthFirstOptions *options, Findings *findings) {
    Plan plan = {.kernel = options->kernel, .least_binned_bytes = options->least_binned_bytes};
    LevelSearch request = {
        .plan = &plan, .goal = goal, .findings = findings, .spread = options->spread};
    const bool fits = lanes_compile(&plan.lanes, space->tables, goal->is_reduced);
    const bool has_ranks = options->cluster != NULL && options->cluster->ranks > 1;
    if (fits &&
        !try_with(&request, 1,
                  options->jobs > 1 || has_ranks ? options->states_for_one_job : UINT64_MAX)) {
        if (has_ranks)
            search_with_others(request, options);
        else
            search_in_full(&request, options->jobs);
    }
    plan_release(&plan);
    return fits;
}

uint32_t breadth_first_jobs(uint32_t given) {
    const uint32_t jobs = given != 0 ? given : limits_core_count();
    return jobs < MAX_JOBS ? jobs : MAX_JOBS;
}

// Time is the first rank's to keep, and a lack of memory ends only the search that met it.
void breadth_first_serve(const Cluster *cluster) {
    Post post;
    post_open(&post, cluster);
    limits_start(0, 0);
    for (post_exchange(&post, true); post_from(&post, 0).count > 0; post_exchange(&post, true)) {
        const uint64_t *brief = post_from(&post, 0).items;
        limits_start(brief[BRIEF_MOST_BYTES], 0);
        Plan plan = {.kernel =
                         brief[BRIEF_IS_SCALAR] != 0 ? &kernel_scalar : kernel_choose(NULL, NULL),
                     .cluster = cluster,
                     .least_binned_bytes = brief[BRIEF_LEAST_BINNED_BYTES]};
        lanes_read(&plan.lanes, brief + BRIEF_SIZE);
        post.bytes_sent = 0;
        search_in_full(&(LevelSearch){.plan = &plan, .post = &post},
                       breadth_first_jobs((uint32_t)brief[BRIEF_JOBS]));
        plan_release(&plan);
        if (limits_stop_reason() != STOP_INTERRUPT) limits_lift();
    }
    post_close(&post);
}

void breadth_first_dismiss(const Cluster *cluster) {
    Post post;
    post_open(&post, cluster);
    post_exchange(&post, false);
    post_close(&post);
}
