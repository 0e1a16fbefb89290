#include "engine/space/table_space.h"

static void note_dead_end(Expansion *expansion, const Tables *tables, Entry entry,
                          uint64_t thread) {
    if ((entry.flags & MOVE_STARTS) != 0) return;
    if (entry.outcome == OUTCOME_EXITS) expansion->duties.exiting |= thread;
    expansion->is_open |= entry.outcome != OUTCOME_EXITS;
    if ((entry.flags & MOVE_FLUSH) != 0) expansion->duties.must_flush |= thread;
    // A thread with a full buffer waits for its flush, which is itself required.
    else if (entry.outcome != OUTCOME_CUT || tables->cuts.items[entry.next].kind != BOUND_BUFFER)
        expansion->duties.must_step |= thread;
}

typedef struct Request {
    const Tables *tables;
    const uint64_t *state;
    uint32_t first_thread;
    uint32_t end_thread;
    Findings *findings;    // or NULL
    const Findings *known; // unless NULL, nothing may be changed
} Request;

static inline __attribute__((always_inline)) void add_edge(Expansion *result, Request request,
                                                           Edge edge, Entry entry, Field cell) {
    const uint32_t words = result->words;
    const uint64_t bit = UINT64_C(1) << edge.thread;
    result->duties.must_flush |= (entry.flags & MOVE_FLUSH) != 0 ? bit : 0;
    result->duties.must_step |=
        (entry.flags & (MOVE_FLUSH | MOVE_STARTS | MOVE_SPURIOUS)) == 0 ? bit : 0;
    uint64_t *next = expansion_successor(result, result->count);
    next[0] = request.state[0];
    for (uint32_t word = 1; word < words; word++) next[word] = request.state[word];
    field_set(request.tables->thread_fields[edge.thread], next, entry.next);
    field_set(cell, next, entry.content);
    result->edges[result->count++] = edge;
}

static inline __attribute__((always_inline)) bool compute(Expansion *expansion, Request request) {
    const Tables *tables = request.tables;
    const uint64_t *state = request.state;
    // Being held back is no pause, so it must not excuse a thread from its turn in a fair run.
    const uint64_t held_back = tables_held_back(tables, state);
    Expansion result = {.words = expansion->words,
                        .edges = expansion->edges,
                        .successors = expansion->successors,
                        .duties = {.must_step = held_back, .must_flush = held_back}};
    for (uint32_t thread = request.first_thread; thread < request.end_thread; thread++) {
        const TableState *from = tables_thread(tables, state, thread);
        const uint64_t bit = UINT64_C(1) << thread;
        result.crowd += table_state_weight(from);
        result.duties.pending |= (uint64_t)phase_is_pending((Phase)from->phase) << thread;
        result.duties.watched |=
            (uint64_t)((1U << PHASE_WAITING | 1U << PHASE_LOOPING) >> from->phase & 1) << thread;
        result.duties.idle |= (uint64_t)(from->phase == PHASE_IDLE) << thread;
        if ((held_back & bit) != 0) continue;
        const uint32_t end = from->first_move + from->move_count;
        for (uint32_t number = from->first_move; number < end; number++) {
            const TableMove *move = &tables->moves.items[number];
            const Field cell = tables->cell_fields.items[move->cell];
            const uint32_t index = move->first_entry + field_get(cell, state);
            Entry entry = tables->entries.items[index];
            if (entry.outcome == OUTCOME_PENDING && request.known == NULL)
                entry = tables->filler->fill(tables->filler, number, field_get(cell, state),
                                             (Phase)from->phase);
            if (entry.outcome == OUTCOME_MOVES) {
                add_edge(&result, request,
                         (Edge){number, index, (uint8_t)thread, entry.flags, 0, 0}, entry, cell);
            } else if (entry.outcome != OUTCOME_DISABLED) {
                if (request.known != NULL && !findings_met_entry(request.known, index))
                    return false;
                note_dead_end(&result, tables, entry, bit);
                if (request.findings != NULL)
                    findings_note(request.findings, tables, number, index, state);
            }
        }
    }
    // Field by field, since wider loads of what was just stored would stall the processor.
    expansion->count = result.count;
    expansion->crowd = result.crowd;
    expansion->duties = result.duties;
    expansion->is_open = result.is_open;
    return true;
}

static void expand(const Space *space, const uint64_t *state, Expansion *expansion,
                   Findings *findings) {
    compute(expansion,
            (Request){space->tables, state, 0, space->tables->thread_count, findings, NULL});
}

void table_space_expand_thread(const Tables *tables, const uint64_t *state, uint32_t thread,
                               Expansion *expansion, Findings *findings) {
    compute(expansion, (Request){tables, state, thread, thread + 1, findings, NULL});
}

static bool try_expand(const Space *space, void *job, const uint64_t *state, Expansion *expansion,
                       const Findings *known) {
    (void)job;
    return compute(expansion,
                   (Request){space->tables, state, 0, space->tables->thread_count, NULL, known});
}

static bool breaks_exclusion(const Space *space, const uint64_t *state) {
    uint32_t crowd = 0;
    for (uint32_t thread = 0; thread < space->tables->thread_count; thread++)
        crowd += table_state_weight(tables_thread(space->tables, state, thread));
    return crowd_breaks_exclusion(crowd);
}

// Two threads race if both are about to make conflicting accesses, and one of those is plain.
// Accesses that a lock keeps apart are never both next.
static bool next_race(const Space *space, const uint64_t *state, ThreadPair *pair) {
    const Tables *tables = space->tables;
    uint64_t racers = 0;
    for (uint32_t thread = 0; thread < tables->thread_count; thread++)
        racers |= (uint64_t)tables_thread(tables, state, thread)->may_race << thread;
    if ((racers & (racers - 1)) == 0) return false;
    for (; pair->first < tables->thread_count; pair->second = ++pair->first)
        while ((racers >> pair->first & 1) != 0 && ++pair->second < tables->thread_count)
            if ((racers >> pair->second & 1) != 0 &&
                operations_race(tables_operation(tables, state, pair->first),
                                tables_operation(tables, state, pair->second)))
                return true;
    return false;
}

static bool can_race(const Knowledge *knowledge) { return knowledge->racy_bytes != 0; }

static Purpose serving(Purpose purpose, bool is_reduced) {
    return is_reduced ? purpose : PURPOSE_TRACE;
}

static void open_space(Space *space, SpaceOptions options) {
    space->symmetry =
        options.has_peers ? symmetry_find_peers(space->tables) : symmetry_find(space->tables);
    space->tables_tell_all = true;
    space->allows_stubborn_sets = space->tables->machine->is_program;
}

static void close_space(Space *space) { symmetry_destroy(space->symmetry); }

const SpaceRules table_space_rules = {.is_exact = true,
                                      .serving = serving,
                                      .table_kinds = {[PURPOSE_TRACE] = TABLES_PLAIN,
                                                      [PURPOSE_SAFETY] = TABLES_SAFETY,
                                                      [PURPOSE_RACES] = TABLES_RACES,
                                                      [PURPOSE_PROGRESS] = TABLES_PROGRESS},
                                      .open = open_space,
                                      .close = close_space,
                                      .expand = expand,
                                      .try_expand = try_expand,
                                      .breaks_exclusion = breaks_exclusion,
                                      .next_race = next_race,
                                      .can_race = can_race};
