// Time passes, so a thread that could step while another sleeps is not passed over for ever. That
// is strong fairness, and a part of a component can be fair where the whole is not. So components.c
// bars the steps that pass over a thread which never steps in their component, and looks again.
//
// A time-out lets every other thread have its turn. A plain sleep does so only in a livelock, and
// only for those that wait for the very word which the sleeper touches next: a loop that polls
// under a mutex is then no livelock, but a philosopher can starve however long the others think.
// The steps of those two conflict, so no reduction changes their order. One may move a time-out to
// where the other thread could step, but only in a run in which it never does, though it often
// could.
#ifndef PICKLOCK_ENGINE_PROPERTIES_SLEEPS_H
#define PICKLOCK_ENGINE_PROPERTIES_SLEEPS_H

#include "engine/search/graph.h"

// The threads that are owed a turn if this one, which may have just woken, steps in the state.
uint64_t sleeps_passed_over(const Graph *graph, bool is_of_starvation, size_t state,
                            uint32_t thread);

#endif
