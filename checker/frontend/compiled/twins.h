// The *twin* of a local state is what its thread would have come to, had unwritten memory held the
// opposite of the filling. Whatever differs between the two was never written.
#ifndef PICKLOCK_FRONTEND_COMPILED_TWINS_H
#define PICKLOCK_FRONTEND_COMPILED_TWINS_H

#include "frontend/compiled/stores.h"

// A local variable's number, or one after those for a slot of the heap; zero if it is not known.
typedef uint32_t Birthplace;

// What is known of one value of one byte of shared memory.
typedef struct Flips {
    uint32_t latest; // the last of its stores that has been looked at, or NO_STORE
    bool is_stored;
    uint8_t bits; // that each of those flips
} Flips;

typedef struct Twins {
    const Runner *real;
    Stores *stores;
    uint32_t variable_count;
    Birthplace flipped; // and all before it
    Runner runner;
    ARRAY(LocalState) states; // for each real one
    Interner bytes;
    ARRAY(Flips) flips;
    uint32_t depth;
} Twins;

// A Twins with its first four fields set is ready, and is so again after this.
void twins_forget(Twins *twins);

// Makes the twin of a stride whose past is known, until that use at most, and leaves its operation
// and its uses in `guest`. False if the twin has gone another way before the stride.
bool twins_make(Twins *twins, const Stride *stride, uint64_t last_use);

// False if it is a variable.
bool twins_slot_of(const Twins *twins, Birthplace birthplace, HeapPlace *place);

#endif
