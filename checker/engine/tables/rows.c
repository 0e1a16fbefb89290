#include "engine/tables/rows.h"

#include "engine/result/progress_definition.h"

static Operation operation_at(const RowMaker *maker, ThreadState state) {
    return *machine_operation(maker->fuser.tables->machine, state.local);
}

static ThreadPart part_at(const RowMaker *maker, ThreadState state) {
    return part_numbered(&maker->fuser.tables->parts, state.part);
}

static const TableRules *rules_of(const RowMaker *maker) { return maker->fuser.automaton->rules; }

static uint32_t number_state(RowMaker *maker, ThreadState origin) {
    const uint32_t number = interner_add(&maker->origins, &origin, sizeof origin);
    if (number == maker->settled.count) {
        const ThreadState state = fusion_settle(&maker->fuser, origin);
        ARRAY_PUSH(&maker->settled, interner_add(&maker->states, &state, sizeof state));
    }
    return maker->settled.items[number];
}

// One cut stands for all of its kind at one place, or with one buffer.
static uint32_t number_cut(RowMaker *maker, BoundKind kind, ThreadState state) {
    Tables *tables = maker->fuser.tables;
    const Operation operation = operation_at(maker, state);
    const uint64_t key[] = {kind, operation.site, operation.address,
                            kind == BOUND_BUFFER ? state.part : 0};
    const uint32_t number = interner_add(&maker->cuts, key, sizeof key);
    if (number == maker->cut_numbers.count) {
        ARRAY_PUSH(&maker->cut_numbers, (uint32_t)tables->cuts.count);
        ARRAY_PUSH(&tables->cuts, (Cut){kind, state});
    }
    return maker->cut_numbers.items[number];
}

void rows_start(RowMaker *maker, Tables *tables, Automaton *automaton, uint32_t thread,
                TableMoves *moves, Entries *entries) {
    *maker = (RowMaker){
        .fuser = {tables, automaton, (uint8_t)thread}, .moves = moves, .entries = entries};
    // A test or an assignment is made only as the end of another move.
    const ThreadState first = automaton_first_state(automaton, thread);
    const OperationKind next =
        (OperationKind)operation_at(maker, fusion_settle(&maker->fuser, first)).kind;
    if (next == OPERATION_TEST || next == OPERATION_ASSIGN) {
        interner_add(&maker->origins, &first, sizeof first);
        ARRAY_PUSH(&maker->settled, interner_add(&maker->states, &first, sizeof first));
    }
    number_state(maker, first);
}

void rows_release(RowMaker *maker) {
    interner_release(&maker->origins);
    ARRAY_RELEASE(&maker->settled);
    interner_release(&maker->states);
    interner_release(&maker->cuts);
    ARRAY_RELEASE(&maker->cut_numbers);
}

static uint8_t length_of(const RowMaker *maker, ThreadState from, bool is_flush) {
    if (is_flush) return rules_of(maker)->length(part_at(maker, from), NULL);
    const Operation operation = operation_at(maker, from);
    if ((operation.flags & FLAG_HIDDEN) != 0) return 0;
    return operation_touches_memory(&operation)
               ? rules_of(maker)->length(part_at(maker, from), &operation)
               : operation.kind == OPERATION_CLOCK;
}

static void add_move(RowMaker *maker, ThreadState from, Move move, uint8_t flags) {
    Tables *tables = maker->fuser.tables;
    const Automaton *automaton = maker->fuser.automaton;
    const Operation operation = operation_at(maker, from);
    const Touch touch =
        automaton->rules->touch(part_at(maker, from), move.is_flush ? NULL : &operation);
    const TableMove added = {
        cells_cover(&tables->cells, automaton->knowledge, touch.address, touch.size),
        (uint32_t)maker->entries->count,
        move,
        flags,
        length_of(maker, from, move.is_flush),
        !move.is_flush && operation.is_open && move.alternative == VARIANT_UNEQUAL,
        from};
    ARRAY_PUSH(maker->moves, added);
    for (uint32_t count = tables_entry_count(tables, &added); count > 0; count--)
        ARRAY_PUSH(maker->entries, (Entry){.outcome = OUTCOME_PENDING});
}

// A move that stands for the values that were not tried.
static void add_cut(RowMaker *maker, ThreadState from, BoundKind bound, uint8_t flags) {
    ARRAY_PUSH(maker->moves, (TableMove){NO_CELL,
                                         (uint32_t)maker->entries->count,
                                         {.thread = maker->fuser.thread},
                                         flags,
                                         0,
                                         false,
                                         from});
    ARRAY_PUSH(maker->entries, (Entry){number_cut(maker, bound, from), 0, OUTCOME_CUT, flags});
}

// A number that only sets the length of a sleep leaves no mark on the thread.
static bool draw_matters(const RowMaker *maker, ThreadState state, uint32_t count) {
    Transition first = {0};
    for (uint32_t alternative = 0; alternative < count; alternative++) {
        const Move move = {maker->fuser.thread, false, (uint16_t)alternative};
        const Transition next = automaton_apply(maker->fuser.automaton, state, move, (Content){0});
        if (alternative == 0) first = next;
        if (next.outcome != first.outcome || next.next.local != first.next.local) return true;
    }
    return false;
}

static void add_steps(RowMaker *maker, ThreadState state, uint8_t flags) {
    const Fuser *fuser = &maker->fuser;
    const Operation operation = operation_at(maker, state);
    if (operation_touches_memory(&operation))
        knowledge_note_access(fuser->automaton->knowledge, fuser->thread, &operation);
    if (operation.kind == OPERATION_FINISH) return;
    if (operation.phase == PHASE_IDLE && progress_definition(fuser->tables->machine)->may_stay_idle)
        flags |= MOVE_STARTS;
    if (operation.kind == OPERATION_ROUND && !operation_idles(&operation)) flags |= MOVE_RETURNS;

    if (operation_is_final(&operation))
        add_move(maker, state, (Move){.thread = fuser->thread}, flags);

    const uint32_t count = rules_of(maker)->alternatives(part_at(maker, state), &operation,
                                                         fuser->tables->thread_count);
    if ((operation.flags & FLAG_SAMPLE) != 0 && draw_matters(maker, state, count))
        flags |= MOVE_BY_LUCK;
    for (uint32_t alternative = 0; alternative < count; alternative++) {
        const bool is_spurious =
            fuser->tables->start->memory.model->is_spurious(&operation, alternative) ||
            operation.kind == OPERATION_CLOCK;
        ThreadState later;
        if (fusion_defers(fuser, state, alternative, &later))
            add_steps(maker, later, flags);
        else
            add_move(maker, state, (Move){fuser->thread, false, (uint16_t)alternative},
                     flags | (is_spurious ? MOVE_SPURIOUS : 0));
    }
    if (operation.kind == OPERATION_CLOCK) add_cut(maker, state, BOUND_CLOCK, flags);
    if ((operation.flags & FLAG_SAMPLE) != 0) add_cut(maker, state, BOUND_RANDOM, flags);
}

TableState rows_add_state(RowMaker *maker, uint32_t number) {
    const ThreadState state = *(const ThreadState *)interner_key(&maker->states, number);
    const Operation operation = operation_at(maker, state);
    const size_t first_move = maker->moves->count;
    add_steps(maker, state, 0);
    if (rules_of(maker)->can_flush(part_at(maker, state)))
        add_move(maker, state, (Move){maker->fuser.thread, true, 0}, MOVE_FLUSH);
    const bool is_in_section = (operation.flags & FLAG_IN_SECTION) != 0;
    maker->fuser.tables->has_sections |= is_in_section;
    maker->fuser.tables->has_sleeps |= (operation.flags & FLAG_AFTER_SLEEP) != 0;
    return (TableState){(uint32_t)first_move,
                        (uint32_t)(maker->moves->count - first_move),
                        operation.phase,
                        operation.way,
                        is_in_section,
                        operation.kind == OPERATION_FAIL,
                        maker->fuser.tables->kind == TABLES_PLAIN
                            ? operation_can_race(&operation)
                            : fusion_could_race(&maker->fuser, &operation),
                        state};
}

Transition rows_fill(RowMaker *maker, TableMove move, uint32_t content) {
    const Cell *cell = &maker->fuser.tables->cells.list.items[move.cell];
    Transition transition =
        automaton_apply(maker->fuser.automaton, move.from, move.move, cell_content(cell, content));
    uint32_t next_content = 0;
    if (transition.outcome == OUTCOME_MOVES && move.cell != NO_CELL)
        next_content =
            interner_find(&cell->contents, &transition.content, sizeof transition.content);
    if (next_content == NOT_INTERNED) {
        transition.outcome =
            cell_content_count(cell) < MAX_CONTENTS ? OUTCOME_UNKNOWN : OUTCOME_CUT;
        transition.bound = BOUND_VALUES;
        next_content = 0;
    }
    Entry entry = {NO_STATE, (uint16_t)next_content, (uint8_t)transition.outcome, move.flags};
    if (transition.outcome == OUTCOME_CUT)
        entry.next = number_cut(maker, transition.bound, move.from);
    else if (transition.next.local != NO_STATE)
        entry.next = number_state(maker, transition.next);
    maker->entries->items[move.first_entry + content] = entry;
    return transition;
}

uint8_t rows_flags_of_change(Phase from, Phase to) {
    if (from == to) return 0;
    if (to == PHASE_CRITICAL) return MOVE_RETURNS | MOVE_ENTERS;
    return to == PHASE_IDLE || to == PHASE_FINISHED ? MOVE_RETURNS : 0;
}
