// Which reads are worth watching, as far as the tables tell with no search. A read is not if its
// value is dropped, or if no other thread could answer it before it has joined the read's thread.
// That clears most counters of statistics, which are read once the threads have ended.
#ifndef PICKLOCK_ENGINE_LOAD_BUFFERING_RISKS_H
#define PICKLOCK_ENGINE_LOAD_BUFFERING_RISKS_H

#include "engine/load_buffering/watch.h"

typedef struct Risks Risks;

Risks *risks_create(Views *views, Watcher watcher);
void risks_destroy(Risks *risks);

// Whether the move is an open read that is worth watching.
bool risks_concern(Risks *risks, uint32_t move);

// Whether the move only counts, on a location where no thread can tell in which order the counts
// come. They can then be put in an order that closes no cycle, so it does not matter what it
// passes.
bool risks_is_unseen_count(Risks *risks, uint32_t move);

#endif
