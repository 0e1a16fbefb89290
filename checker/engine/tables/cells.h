// Shared memory as cells. A cell is a run of bytes in one word that accesses tie together, so every
// access lies in one cell, and a narrow one is just a function of a wider cell's content.
#ifndef PICKLOCK_ENGINE_TABLES_CELLS_H
#define PICKLOCK_ENGINE_TABLES_CELLS_H

#include "engine/learn/knowledge.h"

// A cell of no bytes and one content, for moves that touch no memory.
enum { NO_CELL = 0 };

typedef struct Cell {
    uint64_t word;
    uint8_t bytes;     // bit k: byte k of the word
    Interner contents; // with all other bytes zero; number 0 is the initial one
    uint32_t room;     // for so many contents, in a packed state and among the entries of a move
} Cell;

typedef struct WordCells {
    uint32_t of_byte[WORD_SIZE];
} WordCells;

typedef struct Cells {
    ARRAY(Cell) list;
    ARRAY(WordCells) words; // by the knowledge's numbers
    bool leaves_room;       // in each cell that has several contents, for as many again
    bool is_stale;          // an access has joined two cells, so they must all be made again
} Cells;

void cells_start(Cells *cells);
void cells_release(Cells *cells);

// The cell that holds these bytes, made when first asked for.
uint32_t cells_cover(Cells *cells, Knowledge *knowledge, uint64_t address, uint32_t size);

// Makes the cells of every word that is known to change.
void cells_cover_all(Cells *cells, Knowledge *knowledge);

static inline uint32_t cell_content_count(const Cell *cell) {
    return interner_count(&cell->contents);
}

static inline Content cell_content(const Cell *cell, uint32_t number) {
    return *(const Content *)interner_key(&cell->contents, number);
}

// The word with the cell's part of it replaced.
Content cell_merge(const Cell *cell, uint32_t number, Content word);

#endif
