#include "engine/tables/tables.h"

Tables *tables_create(const Knowledge *knowledge, TableKind kind) {
    Tables *tables = allocate(1, sizeof *tables);
    *tables = (Tables){.kind = kind,
                       .machine = knowledge->machine,
                       .start = &knowledge->start,
                       .thread_count = knowledge->machine->thread_count,
                       .racy_bytes = knowledge->racy_bytes};
    cells_start(&tables->cells);
    return tables;
}

bool tables_are_stale(const Tables *tables, const Knowledge *knowledge) {
    return tables->cells.is_stale ||
           (tables_show_races(tables) && tables->racy_bytes != knowledge->racy_bytes);
}

static Field next_field(Tables *tables, uint32_t *used, uint32_t count) {
    const uint32_t bits = bits_for(count);
    if (bits == 0) return (Field){0};
    if (*used + bits > 64) {
        tables->words++;
        *used = 0;
    }
    *used += bits;
    return (Field){(1U << bits) - 1, (uint16_t)(tables->words - 1), (uint8_t)(*used - bits)};
}

void tables_lay_out(Tables *tables) {
    uint32_t used = 0;
    tables->words = 1;
    for (uint32_t thread = 0; thread < tables->thread_count; thread++)
        tables->thread_fields[thread] =
            next_field(tables, &used, tables_state_count(tables, thread));

    for (size_t cell = 0; cell < tables->cells.list.count; cell++)
        ARRAY_PUSH(&tables->cell_fields,
                   next_field(tables, &used, tables->cells.list.items[cell].room));
}

void tables_destroy(Tables *tables) {
    if (tables == NULL) return;
    if (tables->filler != NULL) tables->filler->destroy(tables->filler);
    cells_release(&tables->cells);
    interner_release(&tables->parts);
    ARRAY_RELEASE(&tables->cuts);
    ARRAY_RELEASE(&tables->states);
    ARRAY_RELEASE(&tables->moves);
    ARRAY_RELEASE(&tables->entries);
    ARRAY_RELEASE(&tables->cell_fields);
    release(tables);
}

uint64_t tables_threads_in(const Tables *tables, const uint64_t *state, Phase phase) {
    uint64_t threads = 0;
    for (uint32_t thread = 0; thread < tables->thread_count; thread++)
        threads |= (uint64_t)(tables_thread(tables, state, thread)->phase == phase) << thread;
    return threads;
}

void tables_world(const Tables *tables, const uint64_t *state, const TableMove *move,
                  World *world) {
    *world = (World){0};
    world_copy(world, tables->start);
    for (uint32_t thread = 0; thread < tables->thread_count; thread++) {
        const ThreadState origin = move != NULL && move->move.thread == thread
                                       ? move->from
                                       : tables_thread(tables, state, thread)->origin;
        const ThreadPart part = part_numbered(&tables->parts, origin.part);
        world->locals[thread] = origin.local;
        world->memory.parts[thread].count = 0;
        if (part.size > 0) text_append_bytes(&world->memory.parts[thread], part.bytes, part.size);
    }
    for (size_t number = NO_CELL + 1; number < tables->cells.list.count; number++) {
        const Cell *cell = &tables->cells.list.items[number];
        const uint32_t content = field_get(tables->cell_fields.items[number], state);
        if (content != 0)
            memory_set_word(&world->memory, cell->word,
                            cell_merge(cell, content, memory_word(&world->memory, cell->word)));
    }
}
