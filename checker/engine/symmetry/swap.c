// There is nothing to guess. First states and initial contents must correspond, and each pair of
// moves that correspond then forces a pair of cells, of next states and of next contents.
//
// A wake that picks among sleepers is the exception: its alternatives go by the threads' numbers,
// so a swap puts them in another order. They force no contents, and are matched as a set at the
// end.
#include "engine/symmetry/swap.h"

#include <string.h>

typedef struct Matcher {
    const Tables *tables;
    const Slots *slots;
    Swap *swap;
    bool has_grown;
} Matcher;

Slots slots_of(const Tables *tables) {
    const uint32_t threads = tables->thread_count;
    Slots slots = {.count = threads + (uint32_t)tables->cells.list.count};
    slots.bases = allocate(slots.count + 1, sizeof *slots.bases);
    for (uint32_t slot = 0; slot < slots.count; slot++)
        slots.bases[slot + 1] =
            slots.bases[slot] +
            (slot < threads ? tables_state_count(tables, slot)
                            : cell_content_count(&tables->cells.list.items[slot - threads]));
    return slots;
}

static bool pair(Matcher *matcher, uint32_t *names, uint32_t one, uint32_t other) {
    if (names[one] != NOT_RENAMED || names[other] != NOT_RENAMED) return names[one] == other;
    names[one] = other;
    names[other] = one;
    matcher->has_grown = true;
    return true;
}

static bool pair_slots(Matcher *matcher, uint32_t one, uint32_t other) {
    const uint32_t *bases = matcher->slots->bases;
    return pair(matcher, matcher->swap->slots, one, other) &&
           pair(matcher, matcher->swap->values, bases[one], bases[other]);
}

static bool wakes_one_of_several(const Tables *tables, const TableState *state,
                                 const TableMove *move, uint32_t content) {
    if (state->move_count == 1) return false;
    const Operation *operation = machine_operation(tables->machine, move->from.local);
    if (operation->kind != OPERATION_UPDATE || operation->detail != UPDATE_WAKE) return false;
    uint32_t count = 0;
    for (uint32_t number = 0; number < state->move_count; number++) {
        const TableMove *each = &tables->moves.items[state->first_move + number];
        count += each->cell == move->cell &&
                 tables->entries.items[each->first_entry + content].outcome == OUTCOME_MOVES;
    }
    return count > 1;
}

static bool match_moves(Matcher *matcher, const TableState *state, const TableMove *one,
                        const TableMove *other) {
    const Tables *tables = matcher->tables;
    const uint32_t *bases = matcher->slots->bases;
    uint32_t *values = matcher->swap->values;
    if (!pair_slots(matcher, tables->thread_count + one->cell, tables->thread_count + other->cell))
        return false;
    const uint32_t base = bases[tables->thread_count + one->cell];
    const uint32_t other_base = bases[tables->thread_count + other->cell];
    for (uint32_t content = 0; content < tables_entry_count(tables, one); content++) {
        if (values[base + content] == NOT_RENAMED) continue;
        const Entry entry = tables->entries.items[one->first_entry + content];
        const Entry twin =
            tables->entries.items[other->first_entry + values[base + content] - other_base];
        if (entry.outcome != twin.outcome ||
            (tables_keep_phases(tables) && entry.flags != twin.flags))
            return false;
        if (entry.outcome == OUTCOME_MOVES &&
            !(pair(matcher, values, bases[one->move.thread] + entry.next,
                   bases[other->move.thread] + twin.next) &&
              (wakes_one_of_several(tables, state, one, content) ||
               pair(matcher, values, base + entry.content, other_base + twin.content))))
            return false;
    }
    return true;
}

// Fairness asks that; see properties/sleeps.h.
static bool has_slept(const Tables *tables, const TableState *state) {
    return (machine_operation(tables->machine, state->origin.local)->flags & FLAG_AFTER_SLEEP) != 0;
}

// The threads' slots come first and in order, so a thread's value is its state's place in the
// tables.
static bool match_states(Matcher *matcher, uint32_t state) {
    const Tables *tables = matcher->tables;
    const TableState *one = &tables->states.items[state];
    const TableState *other = &tables->states.items[matcher->swap->values[state]];
    bool matches =
        one->move_count == other->move_count &&
        table_state_weight(one) == table_state_weight(other) &&
        one->is_in_section == other->is_in_section &&
        (!tables_keep_phases(tables) || (one->phase == other->phase && one->way == other->way &&
                                         has_slept(tables, one) == has_slept(tables, other)));
    for (uint32_t move = 0; matches && move < one->move_count; move++)
        matches = match_moves(matcher, one, &tables->moves.items[one->first_move + move],
                              &tables->moves.items[other->first_move + move]);
    return matches;
}

// Whether some move of the state's twin does what the swap makes of this entry.
static bool has_twin(const Matcher *matcher, uint32_t state, const TableMove *move,
                     uint32_t content) {
    const Tables *tables = matcher->tables;
    const uint32_t *bases = matcher->slots->bases;
    const uint32_t *values = matcher->swap->values;
    const uint32_t slot = tables->thread_count + move->cell;
    const uint32_t other_slot = matcher->swap->slots[slot];
    const Entry entry = tables->entries.items[move->first_entry + content];
    const TableState *other = &tables->states.items[values[state]];
    for (uint32_t number = 0; number < other->move_count; number++) {
        const TableMove *each = &tables->moves.items[other->first_move + number];
        if (tables->thread_count + each->cell != other_slot) continue;
        const Entry twin =
            tables->entries
                .items[each->first_entry + values[bases[slot] + content] - bases[other_slot]];
        if (twin.outcome == OUTCOME_MOVES && twin.flags == entry.flags &&
            bases[each->move.thread] + twin.next == values[bases[move->move.thread] + entry.next] &&
            bases[other_slot] + twin.content == values[bases[slot] + entry.content])
            return true;
    }
    return false;
}

static bool match_wakes(const Matcher *matcher, uint32_t number) {
    const Tables *tables = matcher->tables;
    const TableState *state = &tables->states.items[number];
    for (uint32_t index = 0; index < state->move_count; index++) {
        const TableMove *move = &tables->moves.items[state->first_move + index];
        const uint32_t base = matcher->slots->bases[tables->thread_count + move->cell];
        for (uint32_t content = 0; content < tables_entry_count(tables, move); content++)
            if (matcher->swap->values[base + content] != NOT_RENAMED &&
                tables->entries.items[move->first_entry + content].outcome == OUTCOME_MOVES &&
                wakes_one_of_several(tables, state, move, content) &&
                !has_twin(matcher, number, move, content))
                return false;
    }
    return true;
}

uint32_t *swap_unnamed(size_t count) {
    return memset(allocate(count, sizeof(uint32_t)), 0xff, count * sizeof(uint32_t));
}

bool swap_find(Swap *swap, const Tables *tables, const Slots *slots, uint32_t first,
               uint32_t second) {
    *swap = (Swap){swap_unnamed(slots->count), swap_unnamed(slots->bases[slots->count])};
    Matcher matcher = {tables, slots, swap, false};
    pair_slots(&matcher, first, second);
    for (uint32_t thread = 0; thread < tables->thread_count; thread++)
        if (thread != first && thread != second) pair_slots(&matcher, thread, thread);
    while (matcher.has_grown) {
        matcher.has_grown = false;
        for (uint32_t state = 0; state < tables->states.count; state++)
            if (swap->values[state] != NOT_RENAMED && !match_states(&matcher, state)) return false;
    }
    for (uint32_t state = 0; state < tables->states.count; state++)
        if (swap->values[state] != NOT_RENAMED && !match_wakes(&matcher, state)) return false;
    // A cell that no move touches keeps its place and its initial content.
    for (uint32_t slot = 0; slot < slots->count; slot++)
        if (swap->slots[slot] == NOT_RENAMED) pair_slots(&matcher, slot, slot);
    return true;
}

void swap_release(Swap *swap) {
    release(swap->slots);
    release(swap->values);
}
