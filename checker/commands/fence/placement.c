// Chooses the gaps that get a fence.
#include "commands/fence/gap_search.h"

static bool is_added(const Dial *dial) { return dial->is_open && dial->order != ORDER_RELAXED; }

static bool choose_gaps(GapSearch *search, Mending *mending) {
    OrderSearch *orders = &search->orders;
    if (!gap_search_minimise(search)) return false;
    mending->at_least = 0;
    for (size_t gap = 0; gap < search->dials.count; gap++)
        mending->at_least += is_added(&search->dials.items[gap]);
    if (orders->is_cut) return true;

    // One fence cannot be bettered, wherever others might have gone.
    if (!trial_passed(&orders->trial) || mending->at_least > 1) {
        mending->stuck = search->stuck;
        search->stuck = (FixedLines){0};
    }
    if (!trial_passed(&orders->trial)) {
        mending->outcome = mending->stuck.count > 0 ? OUTCOME_NO_SAFE_EDIT : OUTCOME_HOPELESS;
        trial_move(&mending->last, &orders->trial);
        return true;
    }
    if (!order_search_open(orders, &mending->builds.list.items[0])) return false;
    for (size_t gap = 0; gap < search->dials.count; gap++)
        if (is_added(&search->dials.items[gap])) gap_search_count_runs(search, gap);
    mending->outcome = OUTCOME_MENDED;
    return true;
}

// The failures of every build count in each, so the dials start afresh.
static bool raise_dials(OrderSearch *search, const Build *build, bool is_first) {
    for (size_t number = 0; number < search->dials->count; number++)
        search->dials->items[number].order = ORDER_RELAXED;
    if (!order_search_open(search, build)) return false;
    if (is_first && !order_search_try(search, memory_model_strongest())) return false;
    if (is_first) order_search_count_runs(search);
    return order_search_raise(search);
}

static bool choose_orders(OrderSearch *search, Mending *mending) {
    Tour tour = {.builds = &mending->builds};
    for (const Build *build; (build = tour_next(&tour, search->suspects.count)) != NULL;) {
        if (!raise_dials(search, build, search->build == NULL)) return false;
        if (trial_passed(&search->trial)) continue;
        if (!search->is_cut && trial_failed(&search->trial))
            mending->outcome = OUTCOME_NO_SAFE_EDIT;
        trial_move(&mending->last, &search->trial);
        return true;
    }
    mending->outcome = OUTCOME_MENDED;
    return true;
}

// For each fence that has no failure yet, tries the build on the board without it.
static bool explain_fences(OrderSearch *search, Mending *mending) {
    for (size_t index = 0; index < mending->fences.count && !search->is_cut; index++) {
        AddedFence *fence = &mending->fences.items[index];
        if (trial_failed(&fence->without)) continue;
        search->dials->items[fence->number].order = ORDER_RELAXED;
        if (!order_search_try(search, mending->memory)) return false;
        search->dials->items[fence->number].order = fence->order;
        trial_move(&fence->without, &search->trial);
    }
    return true;
}

static bool list_fences(OrderSearch *search, Mending *mending, const Gaps *gaps) {
    for (size_t gap = 0; gap < gaps->list.count; gap++) {
        const Dial *dial = &search->dials->items[gap];
        if (is_added(dial))
            ARRAY_PUSH(&mending->fences, (AddedFence){.gap = gaps->list.items[gap],
                                                      .number = gap,
                                                      .order = dial->order,
                                                      .runs = dial->runs});
    }
    Tour tour = {.builds = &mending->builds};
    for (const Build *build; (build = tour_next(&tour, 0)) != NULL;)
        if (!order_search_open(search, build) || !explain_fences(search, mending)) return false;
    return true;
}

bool placement_find(Mending *mending, const Gaps *gaps, uint32_t values, Error *error) {
    GapSearch search;
    gap_search_start(&search, mending, gaps, values, error);
    for (size_t gap = 0; gap < gaps->list.count; gap++)
        search.dials.items[gap].is_open = !gaps->list.items[gap].is_fence;
    const bool ok =
        (mending->memory->heeds_orders ? choose_orders(&search.orders, mending)
                                       : choose_gaps(&search, mending)) &&
        (mending->outcome != OUTCOME_MENDED || list_fences(&search.orders, mending, gaps));
    gap_search_finish(&search);
    return ok;
}
