// Finds out whether two threads can change places. They can if their states, the cells and the
// cells' contents can be renamed so that every move of the tables becomes another, and the first
// state stays as it is. Nothing about the source is assumed: the renaming is read off the tables.
#ifndef PICKLOCK_ENGINE_SYMMETRY_SWAP_H
#define PICKLOCK_ENGINE_SYMMETRY_SWAP_H

#include "engine/tables/tables.h"

#define NOT_RENAMED UINT32_MAX

// A state is taken as a list of slots: each thread's state, then each cell's content. The values of
// all slots are numbered together, each slot's from its own base.
typedef struct Slots {
    uint32_t count;
    uint32_t *bases; // and one past the last
} Slots;

// A renaming that is its own inverse. What no run can reach is NOT_RENAMED.
typedef struct Swap {
    uint32_t *slots;
    uint32_t *values;
} Swap;

Slots slots_of(const Tables *tables);

// So many numbers, each NOT_RENAMED. The caller releases them.
uint32_t *swap_unnamed(size_t count);

// The tables are closed. The swap is to be released either way.
bool swap_find(Swap *swap, const Tables *tables, const Slots *slots, uint32_t first,
               uint32_t second);
void swap_release(Swap *swap);

#endif
