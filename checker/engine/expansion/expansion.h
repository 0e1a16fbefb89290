// The successors of one packed state.
#ifndef PICKLOCK_ENGINE_EXPANSION_EXPANSION_H
#define PICKLOCK_ENGINE_EXPANSION_EXPANSION_H

#include "engine/expansion/findings.h"

typedef struct Edge {
    uint32_t move;  // in the tables
    uint32_t entry; // likewise
    uint8_t thread;
    uint8_t flags; // MoveFlags
} Edge;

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

    uint32_t crowd; // in the critical section; see weight_inside()
    Duties duties;
    bool is_open; // while idle threads stay idle, something unexplored could happen
} Expansion;

void expansion_start(Expansion *expansion, const Tables *tables);
void expansion_release(Expansion *expansion);

// `findings` may be NULL.
void expansion_compute(Expansion *expansion, const Tables *tables, const uint64_t *state,
                       Findings *findings);

// The same for the moves of one thread alone.
void expansion_compute_thread(Expansion *expansion, const Tables *tables, const uint64_t *state,
                              uint32_t thread, Findings *findings);

// For several jobs at once, since it changes nothing else. False if it would have had to: an entry
// is pending, or is one that the findings lack.
bool expansion_try(Expansion *expansion, const Tables *tables, const uint64_t *state,
                   const Findings *findings);

// Drops the edges of all other threads. Their duties stay.
void expansion_keep_threads(Expansion *expansion, const Tables *tables, uint64_t threads);

static inline uint64_t *expansion_successor(const Expansion *expansion, const Tables *tables,
                                            size_t edge) {
    return &expansion->successors[edge * tables->words];
}

#endif
