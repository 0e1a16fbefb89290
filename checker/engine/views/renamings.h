// Finds out whether a lock's threads can change places in the machine of views too. The tables have
// already shown a swap for each two threads. Each two moves that it pairs must then be the same to
// memory: in their orders, flags and ways, and up to a renaming of locations and values, which they
// force. The layout must say the same of the locations that are so paired.
#ifndef PICKLOCK_ENGINE_VIEWS_RENAMINGS_H
#define PICKLOCK_ENGINE_VIEWS_RENAMINGS_H

#include "engine/symmetry/group.h"
#include "engine/views/views.h"

enum { SPARE_ROLES = 4 };

// What a swap renames is numbered together as *items*: the threads, the locations, the bits of
// knowledge, and for each location with a history, each of the catalogue's values.
struct Renamings {
    uint32_t thread_count;
    uint32_t first_location;
    uint32_t first_bit;
    uint32_t first_value;
    uint32_t value_count;
    uint32_t item_count;
    Swap *swaps;     // as in a Group, with items for values, and no slots
    uint32_t *roles; // see group_number_roles(); well mixed, and followed by SPARE_ROLES more
    uint32_t *ranks; // for each state of the tables, the first that a rearrangement can make of it
};

// NULL unless every two threads can be swapped.
Renamings *renamings_find(Views *views, const Group *group);
void renamings_destroy(Renamings *renamings);

static inline uint32_t renamings_value(const Renamings *renamings, uint32_t location,
                                       uint32_t value) {
    return renamings->first_value + location * renamings->value_count + value;
}

#endif
