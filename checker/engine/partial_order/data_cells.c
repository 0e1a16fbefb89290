#include "engine/partial_order/data_cells.h"

#include "engine/memory/models.h"

void data_cells_start(DataCells *cells, const Tables *tables) {
    *cells = (DataCells){0};
    if (tables->start->memory.model != memory_model_strongest() || tables->machine->heeds_orders)
        return;
    for (size_t cell = 0; cell < tables->cells.list.count; cell++)
        ARRAY_PUSH(&cells->is_data, cell != NO_CELL);
    cells->count = cells->is_data.count - 1;
    data_cells_update(cells, tables);
}

void data_cells_release(DataCells *cells) { ARRAY_RELEASE(&cells->is_data); }

void data_cells_remove(DataCells *cells, uint32_t cell) {
    if (!data_cells_have(cells, cell)) return;
    cells->is_data.items[cell] = false;
    cells->count--;
}

static bool is_of_data(const Operation *operation) {
    return (operation->kind == OPERATION_READ || operation->kind == OPERATION_WRITE) &&
           (operation->flags & (FLAG_PLAIN | FLAG_HIDDEN | FLAG_ALONE)) != 0;
}

bool data_cells_update(DataCells *cells, const Tables *tables) {
    const size_t before = cells->count;
    for (; cells->count > 0 && cells->moves_seen < tables->moves.count; cells->moves_seen++) {
        const TableMove *move = &tables->moves.items[cells->moves_seen];
        if (!is_of_data(machine_operation(tables->machine, move->from.local)))
            data_cells_remove(cells, move->cell);
    }
    for (uint32_t cell = 0; tables->has_sections && cell < cells->is_data.count; cell++)
        data_cells_remove(cells, cell);
    return cells->count < before;
}
