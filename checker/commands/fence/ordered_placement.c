#include "commands/fence/ordered_placement.h"

#include "commands/editing/order_search.h"
#include "commands/editing/release_build.h"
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

static bool raise_dials(OrderSearch *search, const Wiring *wiring) {
    switchboard_close(&search->board);
    if (!switchboard_open(&search->board, wiring, &search->options.build, search->options.rounds,
                          search->error) ||
        !order_search_try(search, memory_model_strongest()))
        return false;
    order_search_count_runs(search);
    return order_search_raise(search);
}

static bool raise_for_release_build(OrderSearch *search, const Wiring *wiring) {
    const StringList defines = search->options.build.defines;
    search->options.build.defines = release_build_defines(&defines);
    const bool ok = raise_dials(search, wiring);
    switchboard_close(&search->board);
    ARRAY_RELEASE(&search->options.build.defines);
    search->options.build.defines = defines;
    return ok;
}

static bool conclude(OrderSearch *search, Mending *mending, const Gaps *gaps) {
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
    const bool ok = (!mending->serves_release_build || raise_for_release_build(&search, &wiring)) &&
                    raise_dials(&search, &wiring) && conclude(&search, mending, gaps);
    if (search.is_cut) mending->last.verdict = VERDICT_UNKNOWN;
    order_search_release(&search);
    dials_release(&dials);
    return ok;
}
