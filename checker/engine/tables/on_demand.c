#include "engine/tables/on_demand.h"

#include "engine/tables/rows.h"

enum { GROWTH_OF_ROOM = 8 };

typedef struct OnDemandTables {
    Filler filler; // first, so that a Filler is its OnDemandTables
    Tables *tables;
    Automaton automaton;
    Room room;
    Room wanted;
    RowMaker makers[MAX_THREADS];
    uint32_t made[MAX_THREADS]; // states whose moves have been added
} OnDemandTables;

// Every cell with more than one content has had its place from the start.
static void place_new_cells(Tables *tables) {
    while (tables->cell_fields.count < tables->cells.list.count)
        ARRAY_PUSH(&tables->cell_fields, (Field){0});
}

// False if there is no room.
static bool add_states(OnDemandTables *on_demand, uint32_t thread) {
    Tables *tables = on_demand->tables;
    RowMaker *maker = &on_demand->makers[thread];
    if (interner_count(&maker->states) > on_demand->room.states) {
        on_demand->wanted.states = GROWTH_OF_ROOM * on_demand->room.states;
        return false;
    }
    for (uint32_t *made = &on_demand->made[thread]; *made < interner_count(&maker->states);
         (*made)++) {
        const TableState state = rows_add_state(maker, *made);
        if (state.move_count > on_demand->wanted.moves)
            on_demand->wanted.moves = 2 * state.move_count;
        if (state.move_count <= on_demand->room.moves)
            tables->states.items[tables->first_state[thread] + *made] = state;
    }
    return on_demand->wanted.moves == on_demand->room.moves;
}

// Takes in a new value or content where there is room, so that the search need not start again. The
// last value that the bound allows is left to the simulation, which tells a counter that grows.
static bool learn_in_place(OnDemandTables *on_demand, const TableMove *move,
                           Transition transition) {
    Knowledge *knowledge = on_demand->automaton.knowledge;
    Cell *cell = &on_demand->tables->cells.list.items[move->cell];
    const Operation operation = *machine_operation(knowledge->machine, move->from.local);
    const bool has_new_value = transition.is_new_value;
    const bool has_new_content =
        move->cell != NO_CELL && interner_find(&cell->contents, &transition.content,
                                               sizeof transition.content) == NOT_INTERNED;
    if (transition.outcome != OUTCOME_UNKNOWN || transition.next.local == NO_STATE ||
        !(has_new_value || has_new_content) ||
        (has_new_value &&
         knowledge_value_count(knowledge, &operation) + 1 >= knowledge->bounds.values) ||
        (has_new_content && cell_content_count(cell) == cell->room))
        return false;
    if (has_new_value) knowledge_admit(knowledge, &operation, transition.stored);
    if (!has_new_content) return true;
    const uint32_t number =
        interner_add(&cell->contents, &transition.content, sizeof transition.content);
    knowledge_note_content(
        knowledge, cell->word,
        cell_merge(cell, number, memory_word(&knowledge->start.memory, cell->word)));
    return true;
}

static Entry fill(Filler *filler, uint32_t number, uint32_t content, Phase phase) {
    OnDemandTables *on_demand = (OnDemandTables *)filler;
    Tables *tables = on_demand->tables;
    const TableMove move = tables->moves.items[number];
    const uint32_t thread = move.move.thread;
    if (learn_in_place(on_demand, &move, rows_fill(&on_demand->makers[thread], move, content)))
        rows_fill(&on_demand->makers[thread], move, content);
    const bool is_sound =
        add_states(on_demand, thread) && !tables_are_stale(tables, on_demand->automaton.knowledge);
    place_new_cells(tables);
    Entry *entry = &tables->entries.items[move.first_entry + content];
    if (entry->outcome == OUTCOME_MOVES && is_sound)
        entry->flags |= rows_flags_of_change(
            phase, (Phase)tables->states.items[tables->first_state[thread] + entry->next].phase);
    else if (entry->outcome == OUTCOME_MOVES)
        entry->outcome = OUTCOME_UNKNOWN;
    return *entry;
}

static void destroy(Filler *filler) {
    OnDemandTables *on_demand = (OnDemandTables *)filler;
    for (uint32_t thread = 0; thread < on_demand->tables->thread_count; thread++)
        rows_release(&on_demand->makers[thread]);
    automaton_release(&on_demand->automaton);
    release(on_demand);
}

Tables *on_demand_tables(Knowledge *knowledge, TableKind kind, Room room) {
    Tables *tables = tables_create(knowledge, kind);
    OnDemandTables *on_demand = allocate(1, sizeof *on_demand);
    *on_demand =
        (OnDemandTables){.filler = {fill, destroy}, .tables = tables, .room = room, .wanted = room};
    automaton_start(&on_demand->automaton, knowledge, &tables->parts, EXACT_RUNS,
                    kind == TABLES_PLAIN);
    tables->filler = &on_demand->filler;

    tables->most_moves = tables->thread_count * room.moves;
    tables->states.count = tables->states.capacity = (size_t)tables->thread_count * room.states;
    tables->states.items = allocate(tables->states.count, sizeof *tables->states.items);
    tables->cells.leaves_room = true;
    cells_cover_all(&tables->cells, knowledge);
    bool fits = true;
    for (uint32_t thread = 0; thread < tables->thread_count; thread++) {
        tables->first_state[thread + 1] = (thread + 1) * room.states;
        rows_start(&on_demand->makers[thread], tables, &on_demand->automaton, thread,
                   &tables->moves, &tables->entries);
        fits &= add_states(on_demand, thread);
    }
    if (fits && !tables_are_stale(tables, knowledge)) {
        tables_lay_out(tables);
        return tables;
    }
    room = on_demand->wanted;
    tables_destroy(tables);
    return on_demand_tables(knowledge, kind, room);
}

Room on_demand_tables_room(const Tables *tables, Room room) {
    return tables->filler != NULL ? ((const OnDemandTables *)tables->filler)->wanted : room;
}
