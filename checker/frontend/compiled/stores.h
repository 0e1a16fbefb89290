// Which local states are about to give a byte of shared memory each of its values.
#ifndef PICKLOCK_FRONTEND_COMPILED_STORES_H
#define PICKLOCK_FRONTEND_COMPILED_STORES_H

#include "frontend/compiled/runner.h"

#define NO_STORE UINT32_MAX

typedef struct Store {
    LocalState state; // NO_STATE for an update that has computed the value
    uint32_t next;
} Store;

typedef struct StoreList {
    uint32_t first;
    uint32_t last;
} StoreList;

// A zeroed one is empty.
typedef struct Stores {
    LocalState state_count; // that have been listed
    Interner values;
    ARRAY(StoreList) lists;
    ARRAY(Store) all;
    Interner computed;
    Interner without_past;
} Stores;

void stores_catch_up(Stores *stores, const Runner *runner);
void stores_release(Stores *stores);

// Moves on to the next store of the value, from NO_STORE at first. False if none is known yet.
bool stores_next(const Stores *stores, uint64_t address, uint8_t value, uint32_t *store,
                 LocalState *state);

// A thread whose past is not known has made the operation. Unless `is_wary`, that matters only if
// it has stored some of the filling.
void stores_note_without_past(Stores *stores, const Operation *done, Answer answer, bool is_wary);
void stores_begin_run(Stores *stores);

// Whether the byte may hold a value that none of its listed stores gives: some update computes it,
// or in this run a thread whose past is not known has stored to it.
bool stores_are_incomplete(const Stores *stores, uint64_t address);

#endif
