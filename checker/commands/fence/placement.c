#include "commands/fence/placement.h"

#include "commands/fence/gap_search.h"

static bool is_added(const GapSearch *search, size_t gap) {
    return search->is_open[gap] && search->is_on[gap];
}

static bool list_fences(GapSearch *search, Mending *mending) {
    if (!gap_search_open(search, &mending->builds.list.items[0])) return false;
    for (size_t gap = 0; gap < search->gaps->list.count; gap++)
        if (is_added(search, gap))
            ARRAY_PUSH(&mending->fences, (AddedFence){.gap = search->gaps->list.items[gap],
                                                      .number = gap,
                                                      .order = ORDER_SEQUENTIAL,
                                                      .runs = gap_search_count_runs(search, gap)});
    return true;
}

// For each fence that has no failure yet, tries the build on the board without it.
static bool explain_fences(GapSearch *search, Mending *mending) {
    for (size_t gap = 0, listed = 0; gap < search->gaps->list.count && !search->is_cut; gap++) {
        if (!is_added(search, gap)) continue;
        AddedFence *fence = &mending->fences.items[listed++];
        if (trial_failed(&fence->without)) continue;
        if (!gap_search_try_without(search, gap)) return false;
        trial_move(&fence->without, &search->trial);
    }
    return true;
}

static void list_stuck_stores(const GapSearch *search, Mending *mending) {
    for (size_t index = 0; index < search->diagnosis.stuck.count; index++) {
        Position position = search->diagnosis.stuck.items[index];
        position.file = duplicate_string(position.file);
        ARRAY_PUSH(
            &mending->stuck,
            (StuckStore){position, gaps_explain(search->gaps, mending->builds.source, &position)});
    }
}

static bool add_fences(GapSearch *search, Mending *mending) {
    for (size_t gap = 0; gap < search->gaps->list.count; gap++)
        search->is_open[gap] = !search->gaps->list.items[gap].is_fence;
    if (!gap_search_minimise(search)) return false;
    mending->at_least = 0;
    for (size_t gap = 0; gap < search->gaps->list.count; gap++)
        mending->at_least += is_added(search, gap);
    if (search->is_cut) return true;
    // One fence cannot be bettered, wherever others might have gone.
    if (!trial_passed(&search->trial) || mending->at_least > 1) list_stuck_stores(search, mending);
    if (!trial_passed(&search->trial)) {
        mending->outcome = mending->stuck.count > 0 ? OUTCOME_NO_SAFE_EDIT : OUTCOME_HOPELESS;
        trial_move(&mending->last, &search->trial);
        return true;
    }
    if (!list_fences(search, mending)) return false;
    Tour tour = tour_start(&mending->builds);
    for (const Build *build; (build = tour_next(&tour, 0)) != NULL;)
        if (!gap_search_open(search, build) || !explain_fences(search, mending)) return false;
    if (!search->is_cut) mending->outcome = OUTCOME_MENDED;
    return true;
}

bool placement_find(Mending *mending, const Gaps *gaps, uint32_t values, Error *error) {
    GapSearch search = gap_search_create(&mending->builds, gaps, values, error);
    const bool ok = add_fences(&search, mending);
    if (search.is_cut) mending->last.verdict = VERDICT_UNKNOWN;
    gap_search_release(&search);
    return ok;
}
