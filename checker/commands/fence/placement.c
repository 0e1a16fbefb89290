// Each failure gives a set of suspects, one of which any mending must have. The search takes the
// smallest set of gaps that meets them all and checks it. If that passes, nothing smaller can; if
// it fails, there is one more set of suspects, which it does not meet, so no set is tried twice.
#include "commands/fence/placement.h"

#include "base/limits.h"
#include "commands/fence/evidence.h"
#include "commands/fence/filling.h"
#include "engine/simulator/solo.h"

// Among the fewest, ties are broken by how often a fence runs, then for one beside its store, then
// for the later.
#define COST_OF_A_FENCE (UINT64_C(1) << 56)
#define COST_OF_A_RUN (UINT64_C(1) << 36)
#define COST_OF_DISTANCE (UINT64_C(1) << 24)
#define NOT_COUNTED UINT32_MAX

typedef struct Search {
    Mending *mending;
    const Source *source;
    const Gaps *gaps;
    const CheckOptions *options;
    Error *error;
    Switchboard board;
    Evidence evidence;
    Trial trial;    // the latest
    uint32_t *runs; // by gap
    bool *is_open;  // by gap: its switch is for the search to set
    bool is_cut;    // a limit ended some check
} Search;

static bool try_setting(Search *search) {
    const bool ok = trial_run(&search->trial, &search->board.machine, search->source->path,
                              search->options, memory_model_of_x86(), search->error);
    search->is_cut |= search->trial.verdict == VERDICT_UNKNOWN;
    const Trace *trace = trial_trace(&search->trial);
    return ok && (trace == NULL || evidence_add(&search->evidence, &search->board, search->gaps,
                                                search->trial.property, trace, search->error));
}

static bool try_without(Search *search, size_t gap) {
    search->board.settings[gap] = false;
    const bool ok = try_setting(search);
    search->board.settings[gap] = true;
    return ok;
}

static uint32_t solo_fences(Search *search, size_t gap, bool is_on) {
    Machine *machine = &search->board.machine;
    const uint8_t was_on = search->board.settings[gap];
    search->board.settings[gap] = is_on;
    uint32_t fences = 0;
    for (uint32_t thread = 0; thread < machine->thread_count; thread++)
        fences += solo_round(machine, thread).fences;
    search->board.settings[gap] = was_on;
    return fences;
}

// A program has no rounds, so there the failures stand in for them.
static uint32_t runs_of(Search *search, size_t gap) {
    if (search->board.machine.is_program) return search->evidence.passes[gap];
    if (search->runs[gap] == NOT_COUNTED) {
        const uint32_t with = solo_fences(search, gap, true);
        const uint32_t without = solo_fences(search, gap, false);
        search->runs[gap] = with > without ? with - without : 0;
    }
    return search->runs[gap];
}

static uint64_t cost_of(Search *search, size_t gap) {
    const Closeness closeness =
        search->gaps->list.items[gap].is_fence ? FOLLOWS_STORE : search->evidence.closeness[gap];
    if (!search->is_open[gap] || closeness == FOLLOWS_NOTHING) return FORBIDDEN;
    return COST_OF_A_FENCE + runs_of(search, gap) * COST_OF_A_RUN +
           (FOLLOWS_STORE - closeness) * COST_OF_DISTANCE + (search->board.count - gap);
}

// Sets the open switches to the best choice that no known failure rules out, if there is one.
static bool propose(Search *search) {
    Switchboard *board = &search->board;
    uint64_t *costs = allocate(board->count + 1, sizeof *costs);
    bool *is_chosen = allocate(board->count + 1, sizeof *is_chosen);
    for (size_t gap = 0; gap < board->count; gap++) {
        costs[gap] = cost_of(search, gap);
        is_chosen[gap] = !search->is_open[gap] && board->settings[gap] != 0;
    }
    const bool is_found =
        hitting_set_extend(&search->evidence.suspects, costs, board->count, is_chosen);
    for (size_t gap = 0; gap < board->count; gap++) board->settings[gap] = is_chosen[gap];
    search->is_cut |= limits_reached();
    release(is_chosen);
    release(costs);
    return is_found;
}

// Ends with a trial that passed, or was cut, or shows a failure that no open gap forbids.
static bool minimise(Search *search) {
    while (!search->is_cut && propose(search)) {
        if (!try_setting(search)) return false;
        if (trial_passed(&search->trial)) break;
    }
    return true;
}

static bool explain_fences(Search *search) {
    Mending *mending = search->mending;
    for (size_t gap = 0; gap < search->board.count && !search->is_cut; gap++) {
        if (!search->is_open[gap] || !search->board.settings[gap]) continue;
        AddedFence fence = {.gap = search->gaps->list.items[gap],
                            .order = ORDER_SEQUENTIAL,
                            .runs = runs_of(search, gap)};
        if (!try_without(search, gap)) return false;
        trial_move(&fence.without, &search->trial);
        ARRAY_PUSH(&mending->fences, fence);
    }

    return true;
}

static void list_stuck_stores(Search *search) {
    for (size_t index = 0; index < search->evidence.stuck.count; index++) {
        Position position = search->evidence.stuck.items[index];
        position.file = duplicate_string(position.file);
        ARRAY_PUSH(&search->mending->stuck,
                   (StuckStore){position, gaps_explain(search->gaps, search->source, &position)});
    }
}

static bool add_fences(Search *search) {
    Mending *mending = search->mending;
    for (size_t gap = 0; gap < search->board.count; gap++)
        search->is_open[gap] = !search->gaps->list.items[gap].is_fence;
    if (!minimise(search)) return false;
    mending->at_least = 0;
    for (size_t gap = 0; gap < search->board.count; gap++)
        mending->at_least += search->is_open[gap] && search->board.settings[gap];
    if (search->is_cut) return true;
    // One fence cannot be bettered, wherever others might have gone.
    if (!trial_passed(&search->trial) || mending->at_least > 1) list_stuck_stores(search);
    if (trial_passed(&search->trial)) {
        mending->outcome = OUTCOME_MENDED;
        return explain_fences(search);
    }
    mending->outcome = mending->stuck.count > 0 ? OUTCOME_NO_SAFE_EDIT : OUTCOME_HOPELESS;
    trial_move(&mending->last, &search->trial);
    return true;
}

// A fence that is needed while all others stay is needed in any case, so only the rest are open.
static bool find_spares(Search *search) {
    Mending *mending = search->mending;
    const Gap *gaps = search->gaps->list.items;
    for (size_t gap = 0; gap < search->board.count; gap++) {
        search->is_open[gap] = false;
        if (!gaps[gap].is_fence || search->is_cut) continue;
        if (!try_without(search, gap)) return false;
        // One that is never reached may be in a branch of an #if that is not compiled.
        if (!trial_passed(&search->trial) || !search->board.is_reached[gap]) continue;
        search->is_open[gap] = true;
        mending->verdict_together = search->trial.verdict;
        ARRAY_PUSH(&mending->spares,
                   (SpareFence){gaps[gap].line, gaps[gap].column, search->trial.verdict, true});
    }
    if (mending->spares.count < 2) return true;
    if (!minimise(search)) return false;
    mending->verdict_together = search->trial.verdict;
    const bool passed = trial_passed(&search->trial);
    for (size_t gap = 0, spare = 0; gap < search->board.count; gap++)
        if (search->is_open[gap])
            mending->spares.items[spare++].goes_together = passed && !search->board.settings[gap];
    return true;
}

static bool search_board(Search *search) {
    Mending *mending = search->mending;
    if (mending->outcome != OUTCOME_CORRECT && !add_fences(search)) return false;
    const bool is_sound = mending->outcome == OUTCOME_CORRECT || mending->outcome == OUTCOME_MENDED;
    if (is_sound && !find_spares(search)) return false;
    if (search->is_cut) {
        mending->outcome = OUTCOME_UNFINISHED;
        trial_move(&mending->last, &search->trial);
        mending->last.verdict = VERDICT_UNKNOWN;
        mending->last.result.threads = search->board.machine.thread_count;
    }
    return true;
}

static void wire_gap(const void *context, size_t number, Edits *edits) {
    const Gap *gap = &((const Gaps *)context)->list.items[number];
    if (gap->is_fence) {
        edits_insert(edits, gap->start, string_format("{ if (" SWITCHES "[%zu]) ", number));
        edits_insert(edits, gap->end, duplicate_string(" }"));
        return;
    }
    char *statement = string_format(
        SWITCHES "[%zu] ? __atomic_thread_fence(__ATOMIC_SEQ_CST) : (void)0;", number);
    edits_fill_inline(edits, gap, statement);
    release(statement);
}

bool placement_find(Mending *mending, const Source *source, const Gaps *gaps,
                    const CheckOptions *options, Error *error) {
    const size_t count = gaps->list.count;
    Search search = {.mending = mending,
                     .source = source,
                     .gaps = gaps,
                     .options = options,
                     .error = error,
                     .evidence = evidence_create(count),
                     .runs = allocate(count + 1, sizeof(uint32_t)),
                     .is_open = allocate(count + 1, sizeof(bool))};
    for (size_t gap = 0; gap < count; gap++) search.runs[gap] = NOT_COUNTED;
    const Wiring wiring = {source, count, wire_gap, gaps};
    bool ok = switchboard_open(&search.board, &wiring, &options->build, options->rounds, error);
    for (size_t gap = 0; gap < count; gap++)
        search.board.settings[gap] = gaps->list.items[gap].is_fence;
    ok = ok && search_board(&search);
    switchboard_close(&search.board);
    evidence_release(&search.evidence);
    trial_release(&search.trial);
    release(search.runs);
    release(search.is_open);
    return ok;
}
