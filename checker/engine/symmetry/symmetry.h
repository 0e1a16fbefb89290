// Where all threads can change places, states that differ only by that are stored as one, which
// saves up to N! for N threads.
//
// This is sound for mutual exclusion and assertions: a swap maps runs to runs, and neither property
// says which threads are at fault. Fairness and overtaking do tell threads apart, so for progress
// each edge keeps how it rearranged them, and properties/components.c follows each thread through
// that.
#ifndef PICKLOCK_ENGINE_SYMMETRY_SYMMETRY_H
#define PICKLOCK_ENGINE_SYMMETRY_SYMMETRY_H

#include "engine/symmetry/peers.h"

typedef struct Group Group;
typedef struct Symmetry Symmetry;

// NULL unless the tables are a lock's closed safety or progress tables, every two threads can be
// swapped, and there are enough threads for that to pay.
Symmetry *symmetry_find(const Tables *tables);
void symmetry_destroy(Symmetry *symmetry);

// That of a program's peers, or NULL if it has none.
Symmetry *symmetry_find_peers(const Tables *tables);

// NULL unless it is a program's. `symmetry` may be NULL.
const Peers *symmetry_peers(const Symmetry *symmetry);

// The same of plain tables, for a space that adds to them and is for a proof.
Symmetry *symmetry_find_in_plain_tables(const Tables *tables);
const Group *symmetry_group(const Symmetry *symmetry);

// In which one job normalises. A zeroed one may be released too.
typedef struct SymmetryRoom {
    uint32_t *values;
    uint64_t *states;
} SymmetryRoom;

SymmetryRoom symmetry_make_room(const Symmetry *symmetry);
void symmetry_release_room(SymmetryRoom *room);

// Replaces the state by the one that stands for all its rearrangements. Gives, for each thread of
// that, the thread that it was; but nothing of use if there are too many threads for a Naming.
Naming symmetry_normalise(const Symmetry *symmetry, SymmetryRoom room, uint64_t *state);

// For a lock's state that has more words than the tables', which it leaves as they are. Each thread
// has a key for its part in those, and the keys are set up to a multiple of four.
Naming symmetry_normalise_by(const Symmetry *symmetry, SymmetryRoom room, const uint32_t *keys,
                             uint64_t *state);

#endif
