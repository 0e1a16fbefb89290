// Running a thread on every content takes it to combinations that cannot occur, where it may fail
// or hit a bound. Those become entries like any other, and matter only if the search gets there.
#include "engine/tables/precomputed.h"

#include "base/limits.h"
#include "engine/tables/minimise.h"
#include "engine/tables/rows.h"

#include <string.h>

enum { EFFORT_FOR_EACH_ENTRY = 30 };

// One thread's automaton before it is minimised.
typedef struct Draft {
    RowMaker maker;
    ARRAY(TableState) states;
    TableMoves moves;
    Entries entries;

    // States can be merged if they have one label and their successors can be merged.
    Interner known_labels;
    ARRAY(uint64_t) label; // of the state being drafted
    ARRAY(uint32_t) labels;
    ARRAY(uint32_t) first_entries; // of each state, and one past the last
    ARRAY(uint32_t) successors;    // of each entry, or NO_STATE

    // The minimised states, in order, and for each class its number among them plus one.
    ARRAY(uint32_t) kept;
    uint32_t *classes;
    uint32_t *numbers;
} Draft;

static void draft_release(Draft *draft) {
    rows_release(&draft->maker);
    ARRAY_RELEASE(&draft->states);
    ARRAY_RELEASE(&draft->moves);
    ARRAY_RELEASE(&draft->entries);
    interner_release(&draft->known_labels);
    ARRAY_RELEASE(&draft->label);
    ARRAY_RELEASE(&draft->labels);
    ARRAY_RELEASE(&draft->first_entries);
    ARRAY_RELEASE(&draft->successors);
    ARRAY_RELEASE(&draft->kept);
    release(draft->classes);
    release(draft->numbers);
}

static void label_operation(Draft *draft, const Tables *tables, Operation operation) {
    draft->label.count = 0;
    ARRAY_PUSH(&draft->label, tables_keep_phases(tables)
                                  ? (uint32_t)(operation.phase * WAY_COUNT + operation.way)
                                  : weight_inside((Phase)operation.phase, (Way)operation.way));
    const bool shows_sleep = tables_keep_phases(tables) && tables->machine->is_program;
    ARRAY_PUSH(&draft->label,
               operation.flags & (FLAG_IN_SECTION | FLAG_ALONE |
                                  (tables_keep_phases(tables) ? FLAG_AFTER_SLEEP : 0) |
                                  (shows_sleep ? FLAG_SLEEPS : 0)));
    if (operation.kind == OPERATION_FINISH || operation.kind == OPERATION_EXIT) {
        ARRAY_PUSH(&draft->label, operation.operand);
        ARRAY_PUSH(&draft->label, operation.expected);
        ARRAY_PUSH(&draft->label, operation.address);
    }
    if (tables->kind != TABLES_PLAIN && !fusion_could_race(&draft->maker.fuser, &operation)) return;
    if (tables->kind == TABLES_PLAIN) operation.site = 0;
    if (!tables->machine->heeds_orders) operation.order = operation.failure_order = 0;
    if (operation.kind == OPERATION_FAIL) operation.address = 0;
    uint64_t words[sizeof operation / sizeof(uint64_t)];
    memcpy(words, &operation, sizeof operation);
    for (size_t index = 0; index < COUNT_OF(words); index++)
        ARRAY_PUSH(&draft->label, words[index]);
}

static void draft_entry(Draft *draft, const Tables *tables, TableMove move, uint32_t content) {
    Transition transition = {0};
    if (draft->entries.items[move.first_entry + content].outcome == OUTCOME_PENDING)
        transition = rows_fill(&draft->maker, move, content);
    const Entry entry = draft->entries.items[move.first_entry + content];
    const bool is_cut = entry.outcome == OUTCOME_CUT;
    ARRAY_PUSH(&draft->successors, is_cut ? NO_STATE : entry.next);
    const uint64_t bound = is_cut ? tables->cuts.items[entry.next].kind : 0;
    ARRAY_PUSH(&draft->label, bound << 32 | (uint64_t)entry.content << 8 | entry.outcome);
    if (entry.outcome != OUTCOME_UNKNOWN) return;
    // A state with an unknown future is like no other; one with a new value, like those with it.
    ARRAY_PUSH(&draft->label, entry.next == NO_STATE ? draft->states.count : 0);
    ARRAY_PUSH(&draft->label, transition.stored);
    ARRAY_PUSH(&draft->label, transition.content.sleepers[0] ^ transition.content.sleepers[1]);
}

static void draft_state(Draft *draft, const Tables *tables) {
    ARRAY_PUSH(&draft->first_entries, (uint32_t)draft->entries.count);
    const TableState state = rows_add_state(&draft->maker, (uint32_t)draft->states.count);
    ARRAY_PUSH(&draft->states, state);
    label_operation(draft, tables, *machine_operation(tables->machine, state.origin.local));
    for (uint32_t number = 0; number < state.move_count; number++) {
        const TableMove move = draft->moves.items[state.first_move + number];
        ARRAY_PUSH(&draft->label,
                   knowledge_signature(draft->maker.fuser.automaton->knowledge, move.from.local));
        uint64_t label = UINT64_C(1) << 63 | move.cell;
        if (tables_keep_phases(tables)) label |= (uint64_t)move.flags << 32;
        if (tables->kind == TABLES_PLAIN)
            label |= (uint64_t)move.length << 40 | (uint64_t)move.move.alternative << 44;
        ARRAY_PUSH(&draft->label, label);
        for (uint32_t content = 0; content < tables_entry_count(tables, &move); content++)
            draft_entry(draft, tables, move, content);
    }
    ARRAY_PUSH(&draft->labels, interner_add(&draft->known_labels, draft->label.items,
                                            draft->label.count * sizeof *draft->label.items));
}

static uint32_t keep(Draft *draft, uint32_t state) {
    uint32_t *number = &draft->numbers[draft->classes[state]];
    if (*number == 0) {
        ARRAY_PUSH(&draft->kept, state);
        *number = (uint32_t)draft->kept.count;
    }
    return *number - 1;
}

static void copy_move(Draft *draft, Tables *tables, Phase phase, TableMove move) {
    const Entry *entries = &draft->entries.items[move.first_entry];
    move.first_entry = (uint32_t)tables->entries.count;
    for (uint32_t content = 0; content < tables_entry_count(tables, &move); content++) {
        Entry entry = entries[content];
        if (entry.outcome == OUTCOME_MOVES) {
            entry.flags |=
                rows_flags_of_change(phase, (Phase)draft->states.items[entry.next].phase);
            entry.next = keep(draft, entry.next);
        }
        ARRAY_PUSH(&tables->entries, entry);
    }
    ARRAY_PUSH(&tables->moves, move);
}

// Keeps one state of each class that can be reached.
static void copy_minimised(Draft *draft, Tables *tables) {
    ARRAY_PUSH(&draft->first_entries, (uint32_t)draft->entries.count);
    draft->classes =
        minimise(&(LabelledGraph){draft->states.count, draft->labels.items,
                                  draft->first_entries.items, draft->successors.items});
    draft->numbers = allocate(draft->states.count, sizeof *draft->numbers);
    uint32_t most_moves = 0;
    keep(draft, 0);
    for (size_t index = 0; index < draft->kept.count; index++) {
        TableState state = draft->states.items[draft->kept.items[index]];
        const uint32_t first_move = state.first_move;
        state.first_move = (uint32_t)tables->moves.count;
        for (uint32_t move = 0; move < state.move_count; move++)
            copy_move(draft, tables, (Phase)state.phase, draft->moves.items[first_move + move]);
        ARRAY_PUSH(&tables->states, state);
        tables->may_fail |= state.fails;
        if (state.move_count > most_moves) most_moves = state.move_count;
    }
    tables->most_moves += most_moves;
}

static bool add_thread(Tables *tables, Automaton *automaton, uint32_t thread, uint64_t *budget) {
    Draft draft = {0};
    rows_start(&draft.maker, tables, automaton, thread, &draft.moves, &draft.entries);
    bool fits = true;
    while (fits && draft.states.count < interner_count(&draft.maker.states)) {
        draft_state(&draft, tables);
        fits = draft.entries.count <= *budget && automaton->allowance > 0 && !limits_reached();
    }
    if (fits) {
        *budget -= draft.entries.count;
        copy_minimised(&draft, tables);
    }
    tables->first_state[thread + 1] = (uint32_t)tables->states.count;
    draft_release(&draft);
    return fits && !limits_reached();
}

// Each read that the simulation has reached will need about one entry for each value.
static uint64_t estimate_entries(const Knowledge *knowledge) {
    uint64_t entries = 0;
    for (LocalState state = 0; state < knowledge->states.count; state++) {
        const Operation *operation = machine_operation(knowledge->machine, state);
        if (knowledge->states.items[state].is_reached && operation->kind == OPERATION_READ)
            entries += knowledge_value_count(knowledge, operation);
    }
    return entries;
}

Tables *precomputed_tables(Knowledge *knowledge, TableKind kind, uint64_t budget) {
    if (estimate_entries(knowledge) > budget) return NULL;
    Tables *tables = tables_create(knowledge, kind);
    Automaton automaton;
    automaton_start(&automaton, knowledge, &tables->parts, EFFORT_FOR_EACH_ENTRY * budget,
                    kind == TABLES_PLAIN);
    uint64_t left = budget;
    bool fits = true;
    for (uint32_t thread = 0; fits && thread < tables->thread_count; thread++)
        fits = add_thread(tables, &automaton, thread, &left);
    automaton_release(&automaton);
    if (fits && !tables_are_stale(tables, knowledge)) {
        tables_lay_out(tables);
        return tables;
    }
    tables_destroy(tables);
    return fits ? precomputed_tables(knowledge, kind, budget) : NULL;
}
