// Each failure gives a set of suspects, one of which any mending must have. The search takes the
// smallest set of gaps that meets them all and checks it. If that passes, nothing smaller can; if
// it fails, there is one more set of suspects, which it does not meet, so no set is tried twice.
#include "commands/fence/gap_search.h"

#include "base/limits.h"
#include "commands/fence/filling.h"
#include "engine/simulator/solo.h"

// Among the fewest, ties are broken by how often a fence runs, then for one beside its store, then
// for the later.
#define COST_OF_A_FENCE (UINT64_C(1) << 56)
#define COST_OF_A_RUN (UINT64_C(1) << 36)
#define COST_OF_DISTANCE (UINT64_C(1) << 24)
#define NOT_COUNTED UINT32_MAX

GapSearch gap_search_create(const Builds *builds, const Gaps *gaps, uint32_t values, Error *error) {
    const size_t count = gaps->list.count;
    const GapSearch search = {.builds = builds,
                              .gaps = gaps,
                              .values = values,
                              .error = error,
                              .diagnosis = diagnosis_create(count),
                              .runs = allocate(count + 1, sizeof(uint32_t)),
                              .is_on = allocate(count + 1, sizeof(bool)),
                              .is_open = allocate(count + 1, sizeof(bool))};
    for (size_t gap = 0; gap < count; gap++) {
        search.runs[gap] = NOT_COUNTED;
        search.is_on[gap] = gaps->list.items[gap].is_fence;
    }
    return search;
}

void gap_search_release(GapSearch *search) {
    switchboard_close(&search->board);
    diagnosis_release(&search->diagnosis);
    trial_release(&search->trial);
    release(search->runs);
    release(search->is_on);
    release(search->is_open);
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

static void set_board(GapSearch *search) {
    for (size_t gap = 0; gap < search->board.count; gap++)
        search->board.settings[gap] = search->is_on[gap];
}

bool gap_search_open(GapSearch *search, const Build *build) {
    if (build == search->build) return true;
    const Wiring wiring = {search->builds->source, search->gaps->list.count, wire_gap,
                           search->gaps};
    switchboard_close(&search->board);
    const bool ok = switchboard_open(&search->board, &wiring, &build->options.build,
                                     build->options.rounds, search->error);
    search->build = ok ? build : NULL;
    set_board(search);
    return ok;
}

bool gap_search_check(GapSearch *search, const MemoryModel *memory) {
    CheckOptions options = search->build->options;
    options.values = search->values;
    set_board(search);
    const bool ok = trial_run(&search->trial, &search->board.machine, search->builds->source->path,
                              &options, memory, search->error);
    search->trial.build = search->build->label;
    search->trial.is_wider = search->build->is_wider;
    search->is_cut |= search->trial.verdict == VERDICT_UNKNOWN;
    return ok;
}

static bool try_setting(GapSearch *search) {
    if (!gap_search_check(search, memory_model_of_x86())) return false;
    const Trace *trace = trial_trace(&search->trial);
    return trace == NULL || diagnosis_add(&search->diagnosis, &search->board, search->gaps,
                                          search->trial.property, trace, search->error);
}

bool gap_search_try_without(GapSearch *search, size_t gap) {
    search->is_on[gap] = false;
    const bool ok = try_setting(search);
    search->is_on[gap] = true;
    return ok;
}

static uint32_t solo_fences(GapSearch *search, size_t gap, bool is_on) {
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
uint32_t gap_search_count_runs(GapSearch *search, size_t gap) {
    if (search->board.machine.is_program) return search->diagnosis.passes[gap];
    if (search->runs[gap] == NOT_COUNTED) {
        set_board(search);
        const uint32_t with = solo_fences(search, gap, true);
        const uint32_t without = solo_fences(search, gap, false);
        search->runs[gap] = with > without ? with - without : 0;
    }
    return search->runs[gap];
}

static uint64_t cost_of(GapSearch *search, size_t gap) {
    const Closeness closeness =
        search->gaps->list.items[gap].is_fence ? FOLLOWS_STORE : search->diagnosis.closeness[gap];
    if (!search->is_open[gap] || closeness == FOLLOWS_NOTHING) return FORBIDDEN;
    return COST_OF_A_FENCE + gap_search_count_runs(search, gap) * COST_OF_A_RUN +
           (FOLLOWS_STORE - closeness) * COST_OF_DISTANCE + (search->board.count - gap);
}

// Sets the open switches to the best choice that no known failure rules out, if there is one.
static bool propose(GapSearch *search) {
    const Switchboard *board = &search->board;
    uint64_t *costs = allocate(board->count + 1, sizeof *costs);
    bool *is_chosen = allocate(board->count + 1, sizeof *is_chosen);
    for (size_t gap = 0; gap < board->count; gap++) {
        costs[gap] = cost_of(search, gap);
        is_chosen[gap] = !search->is_open[gap] && search->is_on[gap];
    }
    const bool is_found =
        hitting_set_extend(&search->diagnosis.suspects, costs, board->count, is_chosen);
    for (size_t gap = 0; gap < board->count; gap++) search->is_on[gap] = is_chosen[gap];
    search->is_cut |= limits_reached();
    release(is_chosen);
    release(costs);
    return is_found;
}

// A build is first checked with the switches that served the last, which mostly serve it too.
bool gap_search_minimise(GapSearch *search) {
    Tour tour = tour_start(search->builds);
    bool has_proposal = false;
    for (const Build *build;
         (build = tour_next(&tour, search->diagnosis.suspects.count)) != NULL;) {
        if (!gap_search_open(search, build)) return false;
        do {
            if (search->is_cut || !(has_proposal || propose(search))) return true;
            if (!try_setting(search)) return false;
            has_proposal = trial_passed(&search->trial);
        } while (!has_proposal);
    }
    return true;
}
