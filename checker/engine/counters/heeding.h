// Which open values some test depends on. The others are left out of every state, so a count that
// is only printed, or a copy that the compiler has left lying, costs nothing.
//
// A *place* is a location, or a slot wherever a thread stops at one line. At first none is heeded.
// A test heeds the places that it reads, and a place that is heeded those that it is ever set from.
// Whenever one more is heeded the search starts again, so a search that ends has lacked no value.
#ifndef PICKLOCK_ENGINE_COUNTERS_HEEDING_H
#define PICKLOCK_ENGINE_COUNTERS_HEEDING_H

#include "base/interner.h"

// A zeroed one is empty.
typedef struct Heeding {
    Interner places; // that are heeded
    Interner flows;  // a place, and one that it is set from
    bool has_changed;
} Heeding;

void heeding_release(Heeding *heeding);
void heeding_heed(Heeding *heeding, uint64_t place);
void heeding_note_flow(Heeding *heeding, uint64_t to, uint64_t from);

static inline bool heeding_has(const Heeding *heeding, uint64_t place) {
    return interner_find(&heeding->places, &place, sizeof place) != NOT_INTERNED;
}

#endif
