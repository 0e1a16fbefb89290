// Each failure gives a set of suspects, one of which any mending must have. The search takes the
// smallest set of gaps that meets them all and checks it. If that passes, nothing smaller can; if
// it fails, there is one more set of suspects, which it does not meet, so no set is tried twice.
#include "commands/fence/gap_search.h"

#include "base/limits.h"
#include "commands/editing/orders.h"
#include "engine/simulator/solo.h"

// Among the fewest, ties are broken by how often a fence runs, then by its file, then for one
// beside its store, then for the later.
#define COST_OF_A_FENCE (UINT64_C(1) << 56)
#define COST_OF_A_RUN (UINT64_C(1) << 36)
#define COST_OF_A_DETOUR (UINT64_C(1) << 29)
#define COST_OF_DISTANCE (UINT64_C(1) << 24)
#define NOT_COUNTED UINT32_MAX

static void wire_order(const void *context, size_t number, Edits *edits) {
    const char *statement = intern_format("__atomic_thread_fence(" SWITCHES "[%zu]);", number);
    edits_fill_inline(edits, &((const Gaps *)context)->list.items[number], statement);
}

static void wire_gap(const void *context, size_t number, Edits *edits) {
    const Gap *gap = &((const Gaps *)context)->list.items[number];
    if (gap->is_fence) {
        edits_insert(edits, gap->file, gap->start,
                     intern_format("{ if (" SWITCHES "[%zu]) ", number));
        edits_insert(edits, gap->file, gap->end, " }");
        return;
    }
    const char *statement = intern_format(
        SWITCHES "[%zu] ? __atomic_thread_fence(__ATOMIC_SEQ_CST) : (void)0;", number);
    edits_fill_inline(edits, gap, statement);
}

void gap_search_start(GapSearch *search, Mending *mending, const Gaps *gaps, uint32_t values,
                      Error *error) {
    const bool heeds_orders = mending->memory->heeds_orders;
    *search = (GapSearch){.orders = {.dials = &search->dials,
                                     .wiring = {gaps->files, gaps->list.count,
                                                heeds_orders ? wire_order : wire_gap, gaps},
                                     .values = values,
                                     .seeks_every_failure = !heeds_orders,
                                     .wants_fewest = true,
                                     .error = error},
                          .mending = mending,
                          .gaps = gaps,
                          .closeness = allocate(gaps->list.count + 1, sizeof(Closeness)),
                          .passes = allocate(gaps->list.count + 1, sizeof(uint32_t))};
    for (size_t gap = 0; gap < gaps->list.count; gap++) {
        const MemoryOrder order = gaps->list.items[gap].is_fence ? ORDER_SEQUENTIAL : ORDER_RELAXED;
        ARRAY_PUSH(&search->dials, (Dial){.kind = DIAL_FENCE,
                                          .top = ORDER_SEQUENTIAL,
                                          .order = order,
                                          .runs = NOT_COUNTED,
                                          .detour = gaps_detour(gaps, gap)});
    }
}

void gap_search_finish(GapSearch *search) {
    if (search->orders.is_cut) {
        search->mending->outcome = OUTCOME_UNFINISHED;
        search->mending->last.verdict = VERDICT_UNKNOWN;
    }
    order_search_release(&search->orders);
    dials_release(&search->dials);
    release(search->closeness);
    release(search->passes);
    ARRAY_RELEASE(&search->stuck);
}

bool gap_search_try(GapSearch *search) {
    return order_search_try(&search->orders, memory_model_of_x86()) &&
           (trial_trace(&search->orders.trial) == NULL || gap_search_diagnose(search));
}

static uint32_t solo_fences(OrderSearch *search, size_t gap, MemoryOrder order) {
    order_search_set_board(search);
    search->board.settings[gap] = order_constant(order);
    uint32_t fences = 0;
    for (uint32_t thread = 0; thread < search->board.machine->thread_count; thread++)
        fences += solo_round(search->board.machine, thread).fences;
    return fences;
}

// A program has no rounds, so there the failures stand in for them.
uint32_t gap_search_count_runs(GapSearch *search, size_t gap) {
    Dial *dial = &search->dials.items[gap];
    if (search->orders.board.machine->is_program) dial->runs = search->passes[gap];
    if (dial->runs == NOT_COUNTED) {
        const uint32_t with = solo_fences(&search->orders, gap, ORDER_SEQUENTIAL);
        const uint32_t without = solo_fences(&search->orders, gap, ORDER_RELAXED);
        dial->runs = with > without ? with - without : 0;
    }
    return dial->runs;
}

static uint64_t cost_of(GapSearch *search, size_t gap) {
    const Closeness closeness =
        search->gaps->list.items[gap].is_fence ? FOLLOWS_STORE : search->closeness[gap];
    if (!search->dials.items[gap].is_open || closeness == FOLLOWS_NOTHING) return FORBIDDEN;
    return COST_OF_A_FENCE + gap_search_count_runs(search, gap) * COST_OF_A_RUN +
           search->dials.items[gap].detour * COST_OF_A_DETOUR +
           (FOLLOWS_STORE - closeness) * COST_OF_DISTANCE + (search->dials.count - gap);
}

// Sets the open dials to the best choice that no known failure rules out, if there is one.
static bool propose(GapSearch *search) {
    const size_t count = search->dials.count;
    Dial *dials = search->dials.items;
    uint64_t *costs = allocate(count + 1, sizeof *costs);
    bool *is_chosen = allocate(count + 1, sizeof *is_chosen);
    for (size_t gap = 0; gap < count; gap++) {
        costs[gap] = cost_of(search, gap);
        is_chosen[gap] = !dials[gap].is_open && dials[gap].order != ORDER_RELAXED;
    }
    const bool is_found = hitting_set_extend(&search->orders.suspects, costs, count, is_chosen);
    for (size_t gap = 0; gap < count; gap++)
        dials[gap].order = is_chosen[gap] ? ORDER_SEQUENTIAL : ORDER_RELAXED;
    search->orders.is_cut |= limits_reached();
    release(is_chosen);
    release(costs);
    return is_found;
}

// A build is first checked with the fences that served the last, which mostly serve it too.
bool gap_search_minimise(GapSearch *search) {
    OrderSearch *orders = &search->orders;
    Tour tour = {.builds = &search->mending->builds};
    bool has_proposal = false;
    for (const Build *build; (build = tour_next(&tour, orders->suspects.count)) != NULL;) {
        if (!order_search_open(orders, build)) return false;
        do {
            if (orders->is_cut || !(has_proposal || propose(search))) return true;
            if (!gap_search_try(search)) return false;
            has_proposal = trial_passed(&orders->trial);
        } while (!has_proposal);
    }
    return true;
}
