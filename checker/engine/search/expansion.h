// The successors of one packed state. They are cheap to compute, so no search stores its edges.
#ifndef PICKLOCK_ENGINE_SEARCH_EXPANSION_H
#define PICKLOCK_ENGINE_SEARCH_EXPANSION_H

#include "engine/search/findings.h"

typedef struct Edge {
    uint32_t move; // in the tables
    uint8_t thread;
    uint8_t flags; // MoveFlags
} Edge;

typedef struct Expansion {
    size_t count;
    Edge *edges;
    uint64_t *successors;

    uint32_t crowd; // in the critical section; see weight_inside()

    // A bit for each thread.
    uint64_t pending;    // in lock() or unlock(), or a program's running thread
    uint64_t must_step;  // it could, and is not free to stay idle
    uint64_t must_flush; // its store buffer is not empty

    uint64_t exiting; // it is about to end the process
    bool is_open;     // while idle threads stay idle, something unexplored could happen
} Expansion;

void expansion_start(Expansion *expansion, const Tables *tables);
void expansion_release(Expansion *expansion);

// `findings` may be NULL.
void expansion_compute(Expansion *expansion, const Tables *tables, const uint64_t *state,
                       Findings *findings);

// The same for the moves of one thread alone.
void expansion_compute_thread(Expansion *expansion, const Tables *tables, const uint64_t *state,
                              uint32_t thread, Findings *findings);

static inline const uint64_t *expansion_successor(const Expansion *expansion, const Tables *tables,
                                                  size_t edge) {
    return &expansion->successors[edge * tables->words];
}

#endif
