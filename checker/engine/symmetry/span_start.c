#include "engine/symmetry/span_start.h"

#include "guest/address_map.h"

#include <string.h>

enum { MOST_MOVES = 20000, MOVES_AFTER_THE_LAST_CREATION = 200 };

// The move that the thread has made, or NULL.
static const TableMove *step(const Tables *tables, uint64_t *state, uint32_t thread) {
    const TableState *from = tables_thread(tables, state, thread);
    for (uint32_t number = 0; number < from->move_count; number++) {
        const TableMove *move = &tables->moves.items[from->first_move + number];
        const Field cell = tables->cell_fields.items[move->cell];
        const Entry entry = tables->entries.items[move->first_entry + field_get(cell, state)];
        if (entry.outcome != OUTCOME_MOVES || (entry.flags & MOVE_SPURIOUS) != 0) continue;
        field_set(tables->thread_fields[thread], state, entry.next);
        field_set(cell, state, entry.content);
        return move;
    }
    return NULL;
}

// The other threads move only when the parent cannot.
bool span_start_find(const Tables *tables, uint32_t parent, uint64_t members, uint64_t *start) {
    uint64_t *state = allocate(tables->words, sizeof *state);
    uint64_t created = 0;
    for (uint32_t moves = 0, most = MOST_MOVES; moves < most; moves++) {
        const TableMove *move = step(tables, state, parent);
        if (move == NULL && created == members) break;
        if (move == NULL) {
            step(tables, state, moves % tables->thread_count);
            continue;
        }
        const uint64_t word = tables->cells.list.items[move->cell].word;
        for (uint64_t rest = members; rest != 0; rest &= rest - 1) {
            const uint32_t member = (uint32_t)__builtin_ctzll(rest);
            if (word != RECORD_FIELD(member, function) && word != RECORD_FIELD(member, is_detached))
                continue;
            memcpy(start, state, tables->words * sizeof *state);
            created |= UINT64_C(1) << member;
            if (created == members) most = moves + MOVES_AFTER_THE_LAST_CREATION;
        }
    }
    release(state);
    return created == members;
}
