#include "engine/search/expansion.h"

void expansion_start(Expansion *expansion, const Tables *tables) {
    *expansion = (Expansion){
        .edges = allocate(tables->most_moves, sizeof(Edge)),
        .successors = allocate((size_t)tables->most_moves * tables->words, sizeof(uint64_t))};
}

void expansion_release(Expansion *expansion) {
    release(expansion->edges);
    release(expansion->successors);
}

static void note_dead_end(Expansion *expansion, const Tables *tables, Entry entry,
                          uint64_t thread) {
    if ((entry.flags & MOVE_STARTS) != 0) return;
    if (entry.outcome == OUTCOME_EXITS) expansion->exiting |= thread;
    expansion->is_open |= entry.outcome != OUTCOME_EXITS;
    if ((entry.flags & MOVE_FLUSH) != 0) expansion->must_flush |= thread;
    // A thread with a full buffer waits for its flush, which is itself required.
    else if (entry.outcome != OUTCOME_CUT || tables->cuts.items[entry.next].kind != BOUND_BUFFER)
        expansion->must_step |= thread;
}

static void keep_only_urgent(Expansion *expansion, uint32_t words) {
    for (size_t edge = 0; edge < expansion->count; edge++) {
        if ((expansion->edges[edge].flags & MOVE_URGENT) == 0) continue;
        expansion->edges[0] = expansion->edges[edge];
        for (uint32_t word = 0; word < words; word++)
            expansion->successors[word] = expansion->successors[edge * words + word];
        expansion->count = 1;
    }
}

// A bit for each thread that must wait for another's atomic section to end.
static uint64_t threads_held_back(const Tables *tables, const uint64_t *state) {
    for (uint32_t thread = 0; tables->has_sections && thread < tables->thread_count; thread++)
        if (tables_thread(tables, state, thread)->is_in_section)
            return UINT64_MAX >> (MAX_THREADS - tables->thread_count) & ~(UINT64_C(1) << thread);
    return 0;
}

static void compute(Expansion *expansion, const Tables *tables, const uint64_t *state,
                    uint32_t first, uint32_t end, Findings *findings) {
    // Being held back is no pause, so it must not excuse a thread from its turn in a fair run.
    const uint64_t held_back = threads_held_back(tables, state);
    Expansion result = {.edges = expansion->edges,
                        .successors = expansion->successors,
                        .must_step = held_back,
                        .must_flush = held_back};
    const uint32_t words = tables->words;
    for (uint32_t thread = first; thread < end; thread++) {
        const TableState *from = tables_thread(tables, state, thread);
        const uint64_t bit = UINT64_C(1) << thread;
        result.crowd += table_state_weight(from);
        result.pending |= (uint64_t)phase_is_pending((Phase)from->phase) << thread;
        if ((held_back & bit) != 0) continue;
        for (uint32_t number = from->first_move; number < from->first_move + from->move_count;
             number++) {
            const TableMove *move = &tables->moves.items[number];
            const Field cell = tables->cell_fields.items[move->cell];
            const uint32_t index = move->first_entry + field_get(cell, state);
            Entry entry = tables->entries.items[index];
            if (entry.outcome == OUTCOME_PENDING)
                entry = tables->filler->fill(tables->filler, number, field_get(cell, state),
                                             (Phase)from->phase);
            if (entry.outcome != OUTCOME_MOVES) {
                if (entry.outcome == OUTCOME_DISABLED) continue;
                note_dead_end(&result, tables, entry, bit);
                if (findings != NULL) findings_note(findings, tables, number, index, state);
                continue;
            }
            result.must_flush |= (entry.flags & MOVE_FLUSH) != 0 ? bit : 0;
            result.must_step |=
                (entry.flags & (MOVE_FLUSH | MOVE_STARTS | MOVE_SPURIOUS)) == 0 ? bit : 0;
            uint64_t *next = &result.successors[result.count * words];
            next[0] = state[0];
            for (uint32_t word = 1; word < words; word++) next[word] = state[word];
            field_set(tables->thread_fields[thread], next, entry.next);
            field_set(cell, next, entry.content);
            result.edges[result.count++] = (Edge){number, (uint8_t)thread, entry.flags};
        }
    }
    if (tables->machine->is_program) keep_only_urgent(&result, words);
    *expansion = result;
}

void expansion_compute(Expansion *expansion, const Tables *tables, const uint64_t *state,
                       Findings *findings) {
    compute(expansion, tables, state, 0, tables->thread_count, findings);
}

void expansion_compute_thread(Expansion *expansion, const Tables *tables, const uint64_t *state,
                              uint32_t thread, Findings *findings) {
    compute(expansion, tables, state, thread, thread + 1, findings);
}
