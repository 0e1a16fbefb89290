// A failure is run again with one dial after another turned up, for as long as it stays a failure.
// Any setting that passes must go beyond the result somewhere, which gives a set of suspects. The
// search checks the cheapest setting that has a suspect of every failure. If that passes, nothing
// cheaper can; if it fails, there is one more set, which it does not meet.
#include "commands/editing/order_search.h"

#include "base/limits.h"
#include "commands/editing/orders.h"
#include "engine/simulator/solo.h"

// A suspect is a dial with one of these. The strongest come first.
enum { ORDERS = 4 };
static const MemoryOrder orders[ORDERS] = {ORDER_SEQUENTIAL, ORDER_ACQUIRE_RELEASE, ORDER_RELEASE,
                                           ORDER_ACQUIRE};

// Only a ranking, after what ARM and POWER must add for each. Zero is an order that cannot be had.
static const uint64_t prices[DIAL_KIND_COUNT][ORDERS] = {[DIAL_LOAD] = {4, 0, 0, 2},
                                                         [DIAL_STORE] = {8, 0, 2, 0},
                                                         [DIAL_UPDATE] = {7, 4, 2, 2},
                                                         [DIAL_FAILURE] = {4, 0, 0, 2},
                                                         [DIAL_FENCE] = {16, 6, 4, 3}};

enum { STATES_OF_A_BRIEF_CHECK = 20000 };
enum { MOST_RUNS = 4000, DETOUR_SHIFT = 14, SMALL_SHIFT = 20, LARGE_SHIFT = 38, FEWEST_SHIFT = 54 };

static bool can_have(const Dial *dial, size_t rank) {
    return dial->is_open && prices[dial->kind][rank] != 0 &&
           order_includes(dial->top, orders[rank]);
}

// The last tie is broken for the latest release, and for the earliest of any other order.
static uint64_t cost_of(const OrderSearch *search, size_t number, size_t rank) {
    const Dial *dial = &search->dials->items[number];
    if (!can_have(dial, rank)) return FORBIDDEN;
    const uint64_t price = prices[dial->kind][rank];
    const uint64_t paid = price * (dial->runs < MOST_RUNS ? dial->runs : MOST_RUNS);
    const uint64_t tie = ((uint64_t)dial->detour << DETOUR_SHIFT) +
                         (orders[rank] == ORDER_RELEASE ? search->dials->count - number : number);
    return search->wants_fewest ? (UINT64_C(1) << FEWEST_SHIFT) + (price << LARGE_SHIFT) +
                                      (paid << SMALL_SHIFT) + tie
                                : (paid << LARGE_SHIFT) + (price << SMALL_SHIFT) + tie;
}

// The least order that a dial needs for the sake of the failure's order after it.
static MemoryOrder floor_of(const Dials *dials, size_t number) {
    const Dial *next = &dials->items[number + 1];
    return number + 1 < dials->count && next->kind == DIAL_FAILURE
               ? next->order & dials->items[number].top
               : ORDER_RELAXED;
}

void order_search_set_board(OrderSearch *search) {
    for (size_t number = 0; number < search->dials->count; number++)
        search->board.settings[number] = order_constant(search->dials->items[number].order);
}

bool order_search_open(OrderSearch *search, const Build *build) {
    if (build == search->build) return true;
    search->options = build->options;
    search->options.values = search->values;
    if (!search->seeks_every_failure) search->options.omitted_stages |= STAGE_FURTHER_FAILURES;
    switchboard_close(&search->board);
    const bool ok = switchboard_open(&search->board, &search->wiring, &build->options.build,
                                     build->options.rounds, search->error);
    search->build = ok ? build : NULL;
    return ok;
}

bool order_search_try(OrderSearch *search, const MemoryModel *memory) {
    order_search_set_board(search);
    const bool ok =
        trial_run(&search->trial, search->board.machine, user_files_path(search->wiring.files, 0),
                  &search->options, memory, search->error);
    search->trial.build = search->build->label;
    search->trial.is_wider = search->build->is_wider;
    search->is_cut |= limits_reached() || (search->trial.verdict == VERDICT_UNKNOWN &&
                                           !trial_outcome(&search->trial)->has_open_alarm);
    return ok;
}

bool order_search_accepts(const OrderSearch *search, const Trial *trial) {
    return trial_is_enough(trial) && !trial_is_cut_short(trial) &&
           (search->accepts_bounded || trial->verdict == VERDICT_HOLDS);
}

// A program has no rounds, so there each dial counts once.
void order_search_count_runs(OrderSearch *search) {
    Machine *machine = search->board.machine;
    Dial *dials = search->dials->items;
    Members passed = {0};
    order_search_set_board(search);
    search->board.passed = &passed;
    for (uint32_t thread = 0; !machine->is_program && thread < machine->thread_count; thread++)
        solo_round(machine, thread);
    search->board.passed = NULL;
    for (size_t number = 0; number < search->dials->count; number++)
        dials[number].runs = machine->is_program;
    for (size_t index = 0; index < passed.count; index++)
        dials[passed.items[index]].runs += dials[passed.items[index]].kind != DIAL_FAILURE;
    ARRAY_RELEASE(&passed);
}

static void add_suspects(OrderSearch *search) {
    Switchboard *board = &search->board;
    Members suspects = {0};
    for (size_t number = 0; number < search->dials->count; number++) {
        const Dial *dial = &search->dials->items[number];
        MemoryOrder survived = dial->order;
        // The failure passed no switch that was never reached, and a long file has thousands.
        if (!board->is_reached[number]) continue;
        for (size_t rank = 0; rank < ORDERS; rank++) {
            if (!can_have(dial, rank) || order_includes(survived, orders[rank])) continue;
            board->settings[number] = order_constant(survived | orders[rank]);
            if (order_search_still_fails(search))
                survived |= orders[rank];
            else
                ARRAY_PUSH(&suspects, (uint32_t)(number * ORDERS + rank));
        }
        board->settings[number] = order_constant(survived);
    }
    ARRAY_PUSH(&search->suspects, suspects);
}

static void suspect_stronger_orders(const Dials *dials, uint32_t number, Members *suspects) {
    for (uint32_t rank = 0; rank < ORDERS; rank++)
        if (!order_includes(dials->items[number].order, orders[rank]))
            ARRAY_PUSH(suspects, number * ORDERS + rank);
}

// Turns as many of these dials to the top as leave load buffering possible, by halving. The rest
// are suspects.
static bool sift_dials(OrderSearch *search, const uint32_t *numbers, size_t count,
                       Members *suspects) {
    if (count == 0 || search->is_cut) return true;
    Dial *dials = search->dials->items;
    MemoryOrder *before = allocate(count, sizeof *before);
    for (size_t index = 0; index < count; index++) {
        before[index] = dials[numbers[index]].order;
        dials[numbers[index]].order = dials[numbers[index]].top;
    }
    const bool ok = order_search_try(search, memory_model_of_c());
    const bool still_fails = trial_failed(&search->trial);
    for (size_t index = 0; !still_fails && index < count; index++)
        dials[numbers[index]].order = before[index];
    release(before);
    if (!ok || still_fails) return ok;
    if (count == 1) suspect_stronger_orders(search->dials, *numbers, suspects);
    return count == 1 || (sift_dials(search, numbers, count / 2, suspects) &&
                          sift_dials(search, numbers + count / 2, count - count / 2, suspects));
}

// Load buffering has no trace to run again, so its suspects take whole checks to find.
static bool add_suspects_of_buffering(OrderSearch *search) {
    Members numbers = {0};
    for (uint32_t number = 0; number < search->dials->count; number++) {
        const Dial *dial = &search->dials->items[number];
        if (dial->is_open && search->board.is_reached[number] && dial->order != dial->top)
            ARRAY_PUSH(&numbers, number);
    }
    // A check that misses the failure only adds a suspect, so a brief one will do if it sees it
    // now.
    const uint64_t most_states = search->options.most_states;
    bool ok = true;
    if (most_states > STATES_OF_A_BRIEF_CHECK) {
        search->options.most_states = STATES_OF_A_BRIEF_CHECK;
        ok = order_search_try(search, memory_model_of_c());
        if (!trial_failed(&search->trial)) search->options.most_states = most_states;
    }
    Members suspects = {0};
    ok = ok && sift_dials(search, numbers.items, numbers.count, &suspects);
    search->options.most_states = most_states;
    ARRAY_PUSH(&search->suspects, suspects);
    ARRAY_RELEASE(&numbers);
    return ok;
}

static bool propose(OrderSearch *search, const bool *had) {
    Dials *dials = search->dials;
    const size_t count = dials->count * ORDERS;
    uint64_t *costs = allocate(count + 1, sizeof *costs);
    bool *is_chosen = allocate(count + 1, sizeof *is_chosen);
    for (size_t member = 0; member < count; member++) {
        costs[member] = cost_of(search, member / ORDERS, member % ORDERS);
        is_chosen[member] = had[member];
    }
    const bool is_found = hitting_set_extend(&search->suspects, costs, count, is_chosen);
    for (size_t number = dials->count; is_found && number-- > 0;) {
        dials->items[number].order = floor_of(dials, number);
        for (size_t rank = 0; rank < ORDERS; rank++)
            if (is_chosen[number * ORDERS + rank]) dials->items[number].order |= orders[rank];
    }
    search->is_cut |= limits_reached();
    release(is_chosen);
    release(costs);
    return is_found;
}

bool order_search_raise(OrderSearch *search) {
    const size_t count = search->dials->count * ORDERS;
    bool *had = allocate(count + 1, sizeof *had);
    for (size_t member = 0; member < count; member++)
        had[member] =
            order_includes(search->dials->items[member / ORDERS].order, orders[member % ORDERS]);
    bool ok = true;
    while (ok && !search->is_cut && propose(search, had) &&
           (ok = order_search_try(search, memory_model_of_c())) && trial_failed(&search->trial)) {
        if (search->trial.verdict == VERDICT_VIOLATED)
            add_suspects(search);
        else
            ok = add_suspects_of_buffering(search);
    }
    release(had);
    return ok;
}

static void forget_weakenings(Dial *dial) {
    while (dial->weakening_count > 0)
        trial_release(&dial->weakenings[--dial->weakening_count].trial);
}

static size_t list_weaker(const Dial *dial, MemoryOrder weaker[2]) {
    if (dial->order == ORDER_ACQUIRE_RELEASE) {
        weaker[0] = ORDER_ACQUIRE;
        weaker[1] = ORDER_RELEASE;
        return 2;
    }
    weaker[0] = ORDER_RELAXED;
    for (size_t rank = ORDERS; dial->order == ORDER_SEQUENTIAL && --rank > 0;)
        if (prices[dial->kind][rank] != 0) weaker[0] = orders[rank];
    return dial->order != ORDER_RELAXED;
}

// Sets `is_lowered` if some weaker order is accepted.
static bool lower_dial(OrderSearch *search, size_t number, bool *is_lowered) {
    Dial *dial = &search->dials->items[number];
    const MemoryOrder order = dial->order;
    MemoryOrder weaker[2];
    *is_lowered = false;
    // At its least, it keeps the reasons that the other build gave.
    if (search->is_cut || !dial->is_open ||
        (order == dial->least && order != ORDER_RELAXED && dial->weakening_count > 0))
        return true;
    forget_weakenings(dial);
    for (size_t index = 0, count = list_weaker(dial, weaker); index < count && !search->is_cut;
         index++) {
        trial_release(&search->trial);
        dial->order = weaker[index];
        if (order_includes(dial->order, dial->least | floor_of(search->dials, number)) &&
            !order_search_try(search, search->build->memory))
            return false;
        if ((*is_lowered = order_search_accepts(search, &search->trial))) return true;
        dial->order = order;
        Weakening *weakening = &dial->weakenings[dial->weakening_count++];
        weakening->order = weaker[index];
        trial_move(&weakening->trial, &search->trial);
    }
    return true;
}

// A failure stays one when other dials go down, so each is visited once. The dearest go first.
bool order_search_lower(OrderSearch *search) {
    for (uint32_t pass = 0; pass < 3; pass++)
        for (size_t number = 0; number < search->dials->count; number++) {
            const Dial *dial = &search->dials->items[number];
            const uint32_t turn = dial->kind == DIAL_FAILURE ? 0 : dial->runs > 0 ? 1 : 2;
            for (bool is_lowered = turn == pass; is_lowered;)
                if (!lower_dial(search, number, &is_lowered)) return false;
        }
    return true;
}

void order_search_release(OrderSearch *search) {
    for (size_t index = 0; index < search->suspects.count; index++)
        ARRAY_RELEASE(&search->suspects.items[index]);
    ARRAY_RELEASE(&search->suspects);
    trial_release(&search->trial);
    switchboard_close(&search->board);
}

void dials_release(Dials *dials) {
    for (size_t number = 0; number < dials->count; number++)
        forget_weakenings(&dials->items[number]);
    ARRAY_RELEASE(dials);
}
