// The writes that a thread can make ahead of the open read at which it stands.
//
// A write *depends* on the read if some value of the read would keep it from being made, or change
// its location or its value. So the thread is run alone from the read on, once for each value,
// until the read is closed. The writes that all those runs make are *early*. That goes by what the
// code does and not by how it is written: leaving a wait loop depends on the read, and a branch
// whose arms make the same write, which a compiler can remove, does not.
#ifndef PICKLOCK_ENGINE_LOAD_BUFFERING_EARLY_WRITES_H
#define PICKLOCK_ENGINE_LOAD_BUFFERING_EARLY_WRITES_H

#include "engine/views/views.h"

// The numbers of two sets of writes. Where the runs cannot be followed, any write may be early.
enum { NO_EARLY_WRITE, ANY_EARLY_WRITE };

typedef struct EarlyWrites EarlyWrites;

// It may spend so much effort in running threads. With `is_rough` it gives
// up on long runs, and so finds more writes early.
EarlyWrites *early_writes_create(Views *views, uint64_t effort, bool is_rough);
void early_writes_destroy(EarlyWrites *early);

// The number of the set for the read that this move makes in this state. It opens the views there.
uint32_t early_writes_find(EarlyWrites *early, const uint64_t *state, uint32_t move);

// A set that has all those that it could have in any state.
uint32_t early_writes_in_any_state(EarlyWrites *early, uint32_t move);

bool early_writes_reach(const EarlyWrites *early, uint32_t set, uint64_t address);

// Whether it has been found that the move has none, whatever the state.
bool early_writes_are_ruled_out(const EarlyWrites *early, uint32_t move);

bool early_writes_include(const EarlyWrites *early, uint32_t set, uint64_t address, uint64_t value);

#endif
