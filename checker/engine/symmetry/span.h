// The part of a program's run in which some threads of one parent, its *members*, may change
// places. The parent tells them apart by the order in which it creates and joins them. So their
// *span* begins once it has created them all. It ends with a run of joins that takes in all of
// them, and between which the parent does nothing that another thread could notice or affect. For
// all that anyone can tell, the parent then waits for the whole set in one step.
//
// Within the span, a cell is *frozen* if nobody writes it, as the number that a thread was given.
// It is one thread's *own* if no other touches it, but for the parent after that thread's join. The
// rest are *common*. A *stance* is a thread's state together with the contents of its own cells.
// Each member can finish in only one stance, so the parent finds the same whichever did what.
#ifndef PICKLOCK_ENGINE_SYMMETRY_SPAN_H
#define PICKLOCK_ENGINE_SYMMETRY_SPAN_H

#include "engine/symmetry/naming.h"
#include "engine/tables/tables.h"

#define NO_STANCE UINT32_MAX

// In place of the thread whose own a cell is.
enum { CELL_FROZEN = MAX_THREADS, CELL_COMMON };

typedef struct Stance {
    uint32_t thread;
    uint32_t state;    // among all those of the tables
    uint32_t next;     // another stance with that state, or NO_STANCE
    uint32_t unjoined; // of the parent's: a bit for each member
} Stance;

typedef struct Span {
    const Tables *tables;
    uint32_t parent;
    uint64_t members;
    uint8_t order[MOST_NAMED_THREADS]; // the members, as they are joined
    uint8_t *keepers;                  // for each cell: whose own it is
    uint64_t *users;                   // for each cell: the threads that touch it
    uint64_t *start;                   // a packed state in the span

    // All that the parent and the members can come to. Each has a key: the mask of its fields in a
    // packed state, and their bits. The parent's take in the frozen cells, and the members that it
    // has joined.
    ARRAY(Stance) stances;
    Interner keys;
    uint32_t *first_stances;      // for each state of the tables
    ARRAY(uint32_t) join_entries; // all that the parent takes in a run of joins
} Span;

// The tables are closed. False if there is none; `*apart` then has any members that are best tried
// apart from the rest. To be released either way.
bool span_find(Span *span, const Tables *tables, uint32_t parent, uint64_t members,
               uint64_t *apart);
void span_release(Span *span);

// The members that are yet to be joined, if the state is in the span, and so all that follow it
// until the last join; else none. Gives the stance of each of those.
uint64_t span_locate(const Span *span, const uint64_t *state, uint32_t stances[MOST_NAMED_THREADS]);

// Puts a thread in one of its stances.
void span_place(const Span *span, uint32_t stance, uint64_t *state);

// What a cell that is not common holds for a thread in this stance.
uint32_t span_content(const Span *span, uint32_t stance, uint32_t cell);

// Where an entry of one of its moves takes a member.
uint32_t span_next_stance(const Span *span, uint32_t stance, const TableMove *move, Entry entry);

// The thread whose end is marked in the cell, or MAX_THREADS.
uint32_t span_ending_thread(const Tables *tables, uint32_t cell);

#endif
