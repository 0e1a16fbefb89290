// The part of a program's run in which some threads of one parent may change places. The parent
// tells them apart by the order in which it creates and joins them. So their *span* begins once it
// has created them all. It ends with a run of joins that takes in all of them, and between which
// the parent does nothing that another thread could notice or affect. For all that anyone can tell,
// the parent then waits for the whole set in one step.
//
// A cell that nobody writes within the span is *frozen*, as the number that each thread was given.
#ifndef PICKLOCK_ENGINE_SYMMETRY_SPAN_H
#define PICKLOCK_ENGINE_SYMMETRY_SPAN_H

#include "engine/tables/tables.h"

#define NOT_FROZEN UINT32_MAX

typedef struct Span {
    uint32_t parent;
    uint64_t members;
    uint64_t *unjoined;         // for each state of the parent: members; none outside the span
    uint8_t order[MAX_THREADS]; // the members, as they are joined
    uint32_t *frozen;           // for each cell: its content, or NOT_FROZEN
    // A packed state is in the span only if it has those contents, which are these bits.
    uint64_t *mask;
    uint64_t *bits;
    ARRAY(uint32_t) join_entries; // all that the parent takes in a run of joins
} Span;

// The tables are closed. False if there is none; `*apart` then has any members that the parent
// joins apart from the rest. To be released either way.
bool span_find(Span *span, const Tables *tables, uint32_t parent, uint64_t members,
               uint64_t *apart);
void span_release(Span *span);

// The thread whose end is marked in the cell, or MAX_THREADS.
uint32_t span_ending_thread(const Tables *tables, uint32_t cell);

// The content of such a cell between that end and the join; NOT_INTERNED if it is not known.
uint32_t span_finished_content(const Tables *tables, uint32_t cell);

// The members that may change places in this state, as far as the parent and memory go.
static inline uint64_t span_members_in(const Span *span, const Tables *tables,
                                       const uint64_t *state) {
    for (uint32_t word = 0; word < tables->words; word++)
        if ((state[word] & span->mask[word]) != span->bits[word]) return 0;
    return span->unjoined[field_get(tables->thread_fields[span->parent], state)];
}

#endif
