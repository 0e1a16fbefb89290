#include "engine/views/futility.h"

enum { MOST_STATES_OF_A_LAP = 8 };

static const TableState *state_after(const Tables *tables, const TableMove *move, Entry entry) {
    return &tables->states.items[tables->first_state[move->move.thread] + entry.next];
}

// All that a thread can do after an entry, until it makes the same move again.
typedef struct Lap {
    const Tables *tables;
    const TableMove *move;
    const Operation *operation; // that move's
    uint32_t content;
    const TableState *states[MOST_STATES_OF_A_LAP];
    uint32_t count;
    bool comes_back;
} Lap;

// False if the entry leads off the lap.
static bool follow(Lap *lap, const TableMove *move, uint32_t content, bool may_fail) {
    const Tables *tables = lap->tables;
    const Entry entry = tables->entries.items[move->first_entry + content];
    if (entry.outcome != OUTCOME_MOVES) return entry.outcome != OUTCOME_PENDING;
    if (entry.content != content || (entry.flags & MOVE_RETURNS) != 0) return false;
    const TableState *next = state_after(tables, move, entry);
    const size_t first = (size_t)(lap->move - tables->moves.items);
    if (next->fails) return may_fail;
    if (first >= next->first_move && first < next->first_move + next->move_count) {
        lap->comes_back = true;
        return true;
    }
    for (uint32_t index = 0; index < lap->count; index++)
        if (lap->states[index] == next) return true;
    if (lap->count == MOST_STATES_OF_A_LAP) return false;
    lap->states[lap->count++] = next;
    return true;
}

static bool is_own_look(const Operation *operation) {
    return operation_reads_or_writes(operation) && !operation_is_store(operation) &&
           operation->part == 0 && (operation->flags & (FLAG_CALL | FLAG_HIDDEN | FLAG_PLAIN)) == 0;
}

// No other location may be used on the way, since the step may be what makes that safe.
static bool stays_on_lap(Lap *lap, const TableState *state) {
    const Tables *tables = lap->tables;
    const Operation *operation = machine_operation(tables->machine, state->origin.local);
    const bool peeks = operation_only_peeks(operation);
    const bool looks_again = is_own_look(operation) && operation->size == lap->operation->size &&
                             operation->address == lap->operation->address;
    if (operation_is_final(operation) ||
        (operation_touches_memory(operation) && !peeks && !looks_again))
        return false;
    // An update that finds the same as a relaxed load has found learns all that the load would.
    const bool takes_over = looks_again && operation->kind == OPERATION_UPDATE &&
                            lap->operation->kind == OPERATION_READ &&
                            lap->operation->order == ORDER_RELAXED;
    for (uint32_t number = 0; number < state->move_count; number++) {
        const TableMove *move = &tables->moves.items[state->first_move + number];
        const uint32_t contents = cell_content_count(&tables->cells.list.items[move->cell]);
        for (uint32_t content = 0; content < contents; content++)
            if (!(takes_over && content == lap->content) && !follow(lap, move, content, peeks))
                return false;
    }
    return true;
}

bool futility_of_entry(const Tables *tables, const TableMove *move, uint32_t content) {
    Lap lap = {.tables = tables,
               .move = move,
               .operation = machine_operation(tables->machine, move->from.local),
               .content = content};
    bool is_futile = is_own_look(lap.operation) && follow(&lap, move, content, false);
    for (uint32_t index = 0; is_futile && index < lap.count; index++)
        is_futile = stays_on_lap(&lap, lap.states[index]);
    return is_futile && lap.comes_back;
}

static bool needs_views(const Tables *tables, const Layout *layout, const TableMove *move) {
    Usage usage;
    if (!usage_of(move->move.thread, machine_operation(tables->machine, move->from.local), &usage))
        return false;
    bool needs = (usage.order & ORDER_RELEASE) != 0;
    for (uint32_t number = 0; !needs && number < layout->history_count; number++)
        needs = usage_touches(&usage, &layout->locations.items[number]);
    return needs;
}

static bool leads_only_to_retired(const Tables *tables, const TableMove *move,
                                  const bool *retired) {
    for (uint32_t content = 0; content < tables_entry_count(tables, move); content++) {
        const Entry entry = tables->entries.items[move->first_entry + content];
        if (entry.outcome == OUTCOME_MOVES &&
            !retired[state_after(tables, move, entry) - tables->states.items])
            return false;
    }
    return true;
}

// Most entries lead to later states, so going backwards few sweeps are needed.
bool *futility_find_retired(const Tables *tables, const Layout *layout) {
    if (tables->filler != NULL) return NULL;
    bool *retired = allocate(tables->states.count, sizeof *retired);
    for (size_t state = 0; state < tables->states.count; state++) retired[state] = true;
    for (bool is_first = true, has_changed = true; has_changed; is_first = false) {
        has_changed = false;
        for (size_t state = tables->states.count; state-- > 0;) {
            const TableState *from = &tables->states.items[state];
            for (uint32_t number = 0; retired[state] && number < from->move_count; number++) {
                const TableMove *move = &tables->moves.items[from->first_move + number];
                retired[state] = !(is_first && needs_views(tables, layout, move)) &&
                                 leads_only_to_retired(tables, move, retired);
                has_changed |= !retired[state];
            }
        }
    }
    return retired;
}
