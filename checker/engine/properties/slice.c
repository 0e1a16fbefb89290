// Going backwards, a move is kept if a later one that is kept is by its thread, or looks at a cell
// that it writes. Each move that is kept then finds what it found before, and misses as many
// writes.
#include "engine/properties/slice.h"

#include <string.h>

typedef struct Footing {
    uint32_t move;
    bool writes;
} Footing;

static Footing take(const Space *space, Expansion *expansion, uint64_t *state, Move move) {
    space_expand(space, state, expansion, NULL);
    for (size_t index = 0; index < expansion->count; index++) {
        const Edge edge = expansion->edges[index];
        const Move made = edge_move(space->tables, edge);
        if (made.thread != move.thread || made.is_flush != move.is_flush ||
            made.alternative != move.alternative)
            continue;
        const TableMove *own = &space->tables->moves.items[edge.move];
        memcpy(state, expansion_successor(expansion, index), space->words * sizeof *state);
        return (Footing){edge.move, space_entry_writes(space, own, edge.entry - own->first_entry)};
    }
    return (Footing){0};
}

static uint64_t culprits(const Tables *tables, const uint64_t *state,
                         const Counterexample *counterexample) {
    if (counterexample->property == PROPERTY_DATA_RACES)
        return counterexample->victim == counterexample->rival
                   ? 0
                   : UINT64_C(1) << counterexample->victim | UINT64_C(1) << counterexample->rival;
    uint64_t threads = 0;
    for (uint32_t thread = 0; thread < tables->thread_count; thread++)
        threads |= (uint64_t)tables_thread(tables, state, thread)->fails << thread;
    return threads;
}

static bool have_common_ground(const Space *space, const TableMove *one, const TableMove *other) {
    Dependency ones[MOST_DEPENDENCIES];
    Dependency others[MOST_DEPENDENCIES];
    const uint32_t other_count = space_list_dependencies(space, other, others);
    for (uint32_t count = space_list_dependencies(space, one, ones); count-- > 0;)
        for (uint32_t index = 0; index < other_count; index++)
            if (ones[count].resource == others[index].resource) return true;
    return one->cell == other->cell;
}

// With no culprits, the last move has raced with some earlier one.
static void drop_bystanders(const Space *space, const Footing *footings, uint64_t threads,
                            Path *path) {
    const Tables *tables = space->tables;
    const bool has_racer = threads == 0;
    const size_t last = path->count - 1;
    bool *is_looked_at = allocate(tables->cells.list.count, sizeof *is_looked_at);
    size_t first = path->count;
    for (size_t index = path->count; index-- > 0;) {
        const Move move = path->items[index];
        const TableMove *made = &tables->moves.items[footings[index].move];
        if ((threads >> move.thread & 1) == 0 &&
            !(footings[index].writes && is_looked_at[made->cell]) &&
            !(has_racer &&
              have_common_ground(space, made, &tables->moves.items[footings[last].move])))
            continue;
        threads |= UINT64_C(1) << move.thread;
        is_looked_at[made->cell] = true;
        path->items[--first] = move;
    }
    path->count -= first;
    if (first > 0) memmove(path->items, path->items + first, path->count * sizeof *path->items);
    release(is_looked_at);
}

bool slice_translate_causes(const Space *space, Counterexample *counterexample) {
    Path *path = &counterexample->path;
    Footing *footings = allocate(path->count, sizeof *footings);
    uint64_t *state = allocate(space->words, sizeof *state);
    Expansion expansion;
    expansion_start(&expansion, space);
    for (size_t index = 0; index < path->count; index++)
        footings[index] = take(space, &expansion, state, path->items[index]);
    const bool ok = space_translate(space, path, &counterexample->cycle_start);
    // A thread that was left inside a section would hold the others back.
    if (ok && !space->tables->has_sections)
        drop_bystanders(space, footings, culprits(space->tables, state, counterexample), path);
    expansion_release(&expansion);
    release(state);
    release(footings);
    return ok;
}
