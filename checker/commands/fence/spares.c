// A fence that is needed while all others stay is needed in any case. So each is tried alone first,
// and only those that are left open are searched together.
#include "base/limits.h"
#include "commands/fence/gap_search.h"

static size_t count_open(const GapSearch *search) {
    size_t count = 0;
    for (size_t gap = 0; gap < search->dials.count; gap++)
        count += search->dials.items[gap].is_open;
    return count;
}

// A budget that ends the search of a third thread leaves it as a plain check would.
static bool is_spared(const Trial *trial) {
    return trial_is_enough(trial) || trial_is_cut_short(trial);
}

// Closes each fence that the build on the board needs. The verdicts are those of the first build.
static bool try_each(GapSearch *search, Verdict *verdicts) {
    const bool is_first = search->orders.build == search->mending->builds.list.items;
    for (size_t gap = 0; gap < search->dials.count && !search->orders.is_cut; gap++) {
        if (!search->dials.items[gap].is_open) continue;
        // Of one that is never reached, the check says nothing.
        if (!search->orders.board.is_reached[gap]) {
            search->dials.items[gap].is_open = !is_first;
            continue;
        }
        search->dials.items[gap].order = ORDER_RELAXED;
        if (!gap_search_try(search)) return false;
        search->dials.items[gap].order = ORDER_SEQUENTIAL;
        search->dials.items[gap].is_open = is_spared(&search->orders.trial);
        if (is_first) verdicts[gap] = search->orders.trial.verdict;
    }
    return true;
}

// One that fails even with every fence may lack others, and need all of these as well.
static bool try_build(GapSearch *search, Build *build, Verdict *verdicts) {
    if (!order_search_open(&search->orders, build) ||
        !order_search_try(&search->orders, memory_model_of_x86())) {
        if (limits_reached() || build == search->mending->builds.list.items) return false;
        error_release(search->orders.error);
        builds_give_up(&search->mending->builds, build);
        return true;
    }
    build->is_served = trial_passed(&search->orders.trial);
    if (build->is_served) return try_each(search, verdicts);
    if (!order_search_try(&search->orders, memory_model_strongest())) return false;
    for (size_t gap = 0; !trial_failed(&search->orders.trial) && gap < search->dials.count; gap++)
        search->dials.items[gap].is_open &= !search->orders.board.is_reached[gap];
    return true;
}

static void keep_what_branches_may_need(GapSearch *search) {
    for (size_t gap = 0; gap < search->dials.count; gap++) {
        const Gap *fence = &search->gaps->list.items[gap];
        if (search->dials.items[gap].is_open &&
            builds_find_dependant(&search->mending->builds, fence->file, fence->line) != NULL)
            search->dials.items[gap].is_open = false;
    }
}

static bool list_spares(GapSearch *search, Mending *mending, const Verdict *verdicts) {
    const bool are_several = count_open(search) > 1;
    if (are_several && !gap_search_minimise(search)) return false;
    const bool can_go = !are_several || is_spared(&search->orders.trial);
    if (are_several) mending->verdict_together = search->orders.trial.verdict;
    for (size_t gap = 0; gap < search->dials.count; gap++) {
        const Gap *fence = &search->gaps->list.items[gap];
        if (search->dials.items[gap].is_open)
            ARRAY_PUSH(&mending->spares,
                       (SpareFence){fence->file, fence->line, fence->column, verdicts[gap],
                                    can_go && !(are_several &&
                                                search->dials.items[gap].order != ORDER_RELAXED)});
    }
    return true;
}

bool spares_find(Mending *mending, const Gaps *gaps, Error *error) {
    Builds *builds = &mending->builds;
    GapSearch search;
    gap_search_start(&search, mending, gaps, builds->list.items[0].options.values, error);
    for (size_t gap = 0; gap < gaps->list.count; gap++)
        search.dials.items[gap].is_open = gaps->list.items[gap].is_fence;
    for (size_t index = 0; index < mending->fences.count; index++)
        search.dials.items[mending->fences.items[index].number].order = ORDER_SEQUENTIAL;
    Verdict *verdicts = allocate(gaps->list.count + 1, sizeof *verdicts);
    bool ok = true;
    for (size_t index = 0; ok && index < builds->list.count && count_open(&search) > 0; index++)
        ok = try_build(&search, &builds->list.items[index], verdicts);
    keep_what_branches_may_need(&search);
    ok = ok && list_spares(&search, mending, verdicts);
    release(verdicts);
    gap_search_finish(&search);
    return ok;
}
