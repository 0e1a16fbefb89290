// Where a lock's threads can change places under c11, states that differ only by that are stored as
// one. A rearrangement moves the threads' views, their own locations and their bits, and renames
// the values in old messages; renamings.h has checked that every step then becomes another.
//
//   - Safety and races: a rearranged run fails or races just as the run does, and a state says only
//     that it has, not who is at fault. Traces come from a space with no symmetry.
//   - Deadlock: each edge keeps how it rearranged the threads, as under sc.
//   - Fair cycles: properties/lag.c follows each thread through those edges too, and renames each
//     need by who stands where. So one thread's writes to its own flag do not excuse a stale read
//     of another's.
//   - Load buffering: that search runs threads past what the tables hold, so it begins at every
//     arrangement of a state.
#ifndef PICKLOCK_ENGINE_VIEWS_REARRANGING_H
#define PICKLOCK_ENGINE_VIEWS_REARRANGING_H

#include "engine/views/renamings.h"

// As symmetry_normalise(), with the memory too. It opens the views somewhere else.
Naming rearranging_normalise(Views *views, const Symmetry *symmetry, SymmetryRoom room,
                             uint64_t *state);

// Makes two threads of the state change places. It too opens the views somewhere else.
void rearranging_swap(Views *views, const Symmetry *symmetry, const uint64_t *state, uint32_t one,
                      uint32_t other, uint64_t *swapped);

// A rearrangement as the swaps that make it up.
typedef struct Rearrangement {
    const uint32_t *swaps[MOST_NAMED_THREADS];
    uint32_t count;
} Rearrangement;

// `naming` has, for each new place, the old one.
Rearrangement rearrangement_of(const Renamings *renamings, Naming naming);

static inline uint32_t rearrangement_apply(const Rearrangement *rearrangement, uint32_t item) {
    for (uint32_t index = 0; index < rearrangement->count; index++)
        item = rearrangement->swaps[index][item];
    return item;
}

#endif
