// What one expansion of a packed state gives.
#ifndef PICKLOCK_ENGINE_SPACE_EXPANSION_H
#define PICKLOCK_ENGINE_SPACE_EXPANSION_H

#include "engine/space/findings.h"

typedef struct Edge {
    uint32_t move;  // among the tables' moves
    uint32_t entry; // among their entries
    uint8_t thread;
    uint8_t flags;  // MoveFlags
    uint16_t age;   // how many writes are newer than the one that it meets
    uint32_t drift; // where counters are followed: its number, which is zero for none
} Edge;

// What an edge does to the counters. Each has a bit for each rank; see counters/drifting.h.
typedef struct Drift {
    uint64_t advances; // in every valuation
    uint64_t resets;   // perhaps
} Drift;

// In a path, the alternative of an access that meets an old write is twice the age, plus its own.
static inline Move edge_move(const Tables *tables, Edge edge) {
    Move move = tables->moves.items[edge.move].move;
    if (tables->moves.items[edge.move].is_unequal) move.alternative = VARIANT_NORMAL;
    move.alternative = (uint16_t)(move.alternative + 2 * edge.age);
    return move;
}

// What the edge's step finds in its cell.
static inline Content edge_content(const Tables *tables, Edge edge) {
    const TableMove *move = &tables->moves.items[edge.move];
    return cell_content(&tables->cells.list.items[move->cell], edge.entry - move->first_entry);
}

// A bit for each thread, in each field.
typedef struct Duties {
    uint64_t pending;    // in lock() or unlock(), or a program's running thread
    uint64_t watched;    // past its doorway, or in an endless loop
    uint64_t idle;       // outside lock() and unlock(), and not in the critical section
    uint64_t must_step;  // it could, and is not free to stay idle
    uint64_t must_flush; // its store buffer is not empty
    uint64_t exiting;    // it is about to end the process
} Duties;

typedef struct Expansion {
    size_t count;
    Edge *edges;
    uint64_t *successors;
    uint32_t words; // of each of those

    uint32_t crowd; // in the critical section; see weight_inside()
    Duties duties;
    bool is_open; // while idle threads stay idle, something unexplored could happen
} Expansion;

static inline uint64_t *expansion_successor(const Expansion *expansion, size_t edge) {
    return &expansion->successors[edge * expansion->words];
}

void expansion_release(Expansion *expansion);

// Drops the edges of all other threads. Their duties stay.
void expansion_keep_threads(Expansion *expansion, uint64_t threads);

#endif
