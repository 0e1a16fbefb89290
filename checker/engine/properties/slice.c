// Going backwards, a move is kept if a later one that is kept is by its thread, or looks at a cell
// that it changes. Each move that is kept then finds what it found before.
#include "engine/properties/slice.h"

#include "engine/space/table_space.h"

#include <string.h>

typedef struct Footing {
    uint32_t cell;
    bool changes;
} Footing;

static Footing take(const Tables *tables, Expansion *expansion, uint64_t *state, Move move) {
    table_space_expand_thread(tables, state, move.thread, expansion, NULL);
    for (size_t edge = 0; edge < expansion->count; edge++) {
        const TableMove *made = &tables->moves.items[expansion->edges[edge].move];
        if (made->move.is_flush != move.is_flush || made->move.alternative != move.alternative)
            continue;
        const Field cell = tables->cell_fields.items[made->cell];
        const uint32_t before = field_get(cell, state);
        memcpy(state, expansion_successor(expansion, edge), tables->words * sizeof *state);
        return (Footing){made->cell, field_get(cell, state) != before};
    }
    return (Footing){NO_CELL, false};
}

static uint64_t culprits(const Tables *tables, const uint64_t *state,
                         const Counterexample *counterexample) {
    if (counterexample->property == PROPERTY_DATA_RACES)
        return UINT64_C(1) << counterexample->victim | UINT64_C(1) << counterexample->rival;
    uint64_t threads = 0;
    for (uint32_t thread = 0; thread < tables->thread_count; thread++)
        threads |= (uint64_t)tables_thread(tables, state, thread)->fails << thread;
    return threads;
}

void slice_keep_causes(const Space *space, Counterexample *counterexample) {
    const Tables *tables = space->tables;
    // A thread that was left inside a section would hold the others back.
    if (tables->has_sections) return;
    Path *path = &counterexample->path;
    Footing *footings = allocate(path->count, sizeof *footings);
    uint64_t *state = allocate(tables->words, sizeof *state);
    Expansion expansion;
    expansion_start(&expansion, space);
    for (size_t index = 0; index < path->count; index++)
        footings[index] = take(tables, &expansion, state, path->items[index]);
    uint64_t threads = culprits(tables, state, counterexample);
    bool *is_looked_at = allocate(tables->cells.list.count, sizeof *is_looked_at);
    size_t first = path->count;
    for (size_t index = path->count; index-- > 0;) {
        const Move move = path->items[index];
        const Footing footing = footings[index];
        if ((threads >> move.thread & 1) == 0 && !(footing.changes && is_looked_at[footing.cell]))
            continue;
        threads |= UINT64_C(1) << move.thread;
        is_looked_at[footing.cell] = true;
        path->items[--first] = move;
    }
    path->count -= first;
    if (first > 0) memmove(path->items, path->items + first, path->count * sizeof *path->items);
    release(is_looked_at);
    expansion_release(&expansion);
    release(state);
    release(footings);
}
