// Data that is free of races needs no interleaving. A *data cell* is one that only plain accesses
// and the library's bookkeeping touch, and on which nobody blocks. A move on it is supposed to
// commute with all that other threads can do before it, so it makes a stubborn set by itself.
// Threads then switch only where they synchronise, and hold nothing of such data while they wait.
//
// The finished graph is asked whether that was so (search/happens_before.h). If some path has two
// conflicting accesses of a data cell with no order between them, the cell is interleaved from then
// on, like any other, and the search is made again. That is also how its race is found.
//
// Why this is sound. Say that the supposition is wrong in some state of the graph: thread t moves
// on a data cell, though the others could first make moves that end with a conflicting one. Take
// the shortest such run. All of it but that last move commutes with t's, so it can follow t's move
// as well, and by stubborn.h the graph has a path with all of it, reordered and with moves added.
// An added move changes no cell that the run looks at, and only a change gives order. So on that
// path the two accesses have no order, and the question is answered with no. If it is answered with
// yes, every set was stubborn, and stubborn.h covers safety, races, deadlock and fair cycles.
#ifndef PICKLOCK_ENGINE_PARTIAL_ORDER_DATA_CELLS_H
#define PICKLOCK_ENGINE_PARTIAL_ORDER_DATA_CELLS_H

#include "engine/tables/tables.h"

typedef struct DataCells {
    ARRAY(bool) is_data; // for each cell that the tables had at the start
    size_t count;
    size_t moves_seen;
} DataCells;

// There are none under a model with store buffers or old writes, or beside an atomic section.
void data_cells_start(DataCells *cells, const Tables *tables);
void data_cells_release(DataCells *cells);

// Takes in the moves that on-demand tables have added. True if those rule out a cell.
bool data_cells_update(DataCells *cells, const Tables *tables);

void data_cells_remove(DataCells *cells, uint32_t cell);

static inline bool data_cells_have(const DataCells *cells, uint32_t cell) {
    return cell < cells->is_data.count && cells->is_data.items[cell];
}

#endif
