#include "commands/fence/ordered_placement.h"

#include "commands/editing/order_search.h"
#include "commands/fence/filling.h"

static void wire_gap(const void *context, size_t number, Edits *edits) {
    char *statement = string_format("__atomic_thread_fence(" SWITCHES "[%zu]);", number);
    edits_fill_inline(edits, &((const Gaps *)context)->list.items[number], statement);
    release(statement);
}

static bool list_fences(OrderSearch *search, Mending *mending, const Gaps *gaps) {
    for (size_t number = 0; number < gaps->list.count && !search->is_cut; number++) {
        Dial *dial = &search->dials->items[number];
        AddedFence fence = {
            .gap = gaps->list.items[number], .order = dial->order, .runs = dial->runs};
        if (fence.order == ORDER_RELAXED) continue;
        dial->order = ORDER_RELAXED;
        if (!order_search_try(search, mending->memory)) return false;
        dial->order = fence.order;
        trial_move(&fence.without, &search->trial);
        ARRAY_PUSH(&mending->fences, fence);
    }
    return true;
}

static bool search_dials(OrderSearch *search, Mending *mending, const Gaps *gaps) {
    if (!order_search_try(search, memory_model_strongest())) return false;
    order_search_count_runs(search);
    if (!order_search_raise(search)) return false;

    if (!trial_passed(&search->trial)) {
        if (!search->is_cut && search->trial.verdict == VERDICT_VIOLATED)
            mending->outcome = OUTCOME_NO_SAFE_EDIT;
        trial_move(&mending->last, &search->trial);
        return true;
    }
    if (!list_fences(search, mending, gaps)) return false;
    if (!search->is_cut) mending->outcome = OUTCOME_MENDED;
    return true;
}

bool ordered_placement_find(Mending *mending, const Source *source, const Gaps *gaps,
                            const CheckOptions *options, Error *error) {
    Dials dials = {0};
    for (size_t number = 0; number < gaps->list.count; number++)
        ARRAY_PUSH(&dials, (Dial){.kind = DIAL_FENCE, .top = ORDER_SEQUENTIAL, .is_open = true});
    OrderSearch search = {.dials = &dials,
                          .path = source->path,
                          .options = *options,
                          .accepts_bounded = true,
                          .wants_fewest = true,
                          .error = error};

    const Wiring wiring = {source, dials.count, wire_gap, gaps};
    const bool ok =
        switchboard_open(&search.board, &wiring, &options->build, options->rounds, error) &&
        search_dials(&search, mending, gaps);
    if (search.is_cut) mending->last.verdict = VERDICT_UNKNOWN;
    order_search_release(&search);
    dials_release(&dials);
    return ok;
}
