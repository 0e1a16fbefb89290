#include "commands/fence/ordered_placement.h"

#include "commands/editing/order_search.h"
#include "commands/fence/filling.h"

static void wire_gap(const void *context, size_t number, Edits *edits) {
    char *statement = string_format("__atomic_thread_fence(" SWITCHES "[%zu]);", number);
    edits_fill_inline(edits, &((const Gaps *)context)->list.items[number], statement);
    release(statement);
}

static void list_fences(const OrderSearch *search, Mending *mending, const Gaps *gaps) {
    for (size_t number = 0; number < gaps->list.count; number++) {
        const Dial *dial = &search->dials->items[number];
        if (dial->order != ORDER_RELAXED)
            ARRAY_PUSH(&mending->fences, (AddedFence){.gap = gaps->list.items[number],
                                                      .number = number,
                                                      .order = dial->order,
                                                      .runs = dial->runs});
    }
}

// For each fence that has no failure yet, tries the build on the board without it.
static bool explain_fences(OrderSearch *search, Mending *mending) {
    for (size_t number = 0, listed = 0; number < search->dials->count && !search->is_cut;
         number++) {
        Dial *dial = &search->dials->items[number];
        if (dial->order == ORDER_RELAXED) continue;
        AddedFence *fence = &mending->fences.items[listed++];
        if (trial_failed(&fence->without)) continue;
        dial->order = ORDER_RELAXED;
        if (!order_search_try(search, mending->memory)) return false;
        dial->order = fence->order;
        trial_move(&fence->without, &search->trial);
    }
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

static bool search_builds(OrderSearch *search, Mending *mending, const Gaps *gaps) {
    const Builds *builds = &mending->builds;
    Tour tour = tour_start(builds);
    for (const Build *build; (build = tour_next(&tour, search->suspects.count)) != NULL;) {
        if (!raise_dials(search, build, search->build == NULL)) return false;
        if (trial_passed(&search->trial)) continue;
        if (!search->is_cut && trial_failed(&search->trial))
            mending->outcome = OUTCOME_NO_SAFE_EDIT;
        trial_move(&mending->last, &search->trial);
        return true;
    }
    list_fences(search, mending, gaps);
    tour = tour_start(builds);
    for (const Build *build; (build = tour_next(&tour, 0)) != NULL;)
        if (!order_search_open(search, build) || !explain_fences(search, mending)) return false;
    if (!search->is_cut) mending->outcome = OUTCOME_MENDED;
    return true;
}

bool ordered_placement_find(Mending *mending, const Gaps *gaps, uint32_t values, Error *error) {
    Dials dials = {0};
    for (size_t number = 0; number < gaps->list.count; number++)
        ARRAY_PUSH(&dials, (Dial){.kind = DIAL_FENCE, .top = ORDER_SEQUENTIAL, .is_open = true});
    const Wiring wiring = {mending->builds.source, dials.count, wire_gap, gaps};
    OrderSearch search = {
        .dials = &dials, .wiring = &wiring, .values = values, .wants_fewest = true, .error = error};
    const bool ok = search_builds(&search, mending, gaps);
    if (search.is_cut) mending->last.verdict = VERDICT_UNKNOWN;
    order_search_release(&search);
    dials_release(&dials);
    return ok;
}
