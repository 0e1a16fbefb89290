// Which of the threads that get no further when the process ends are at fault. These are not:
//   - one that waits for a lock that the exiting thread holds, directly or through other such
//   waits;
//   - an *idle worker*, which in every run would come to rest if the process lived on: to sleep on
//   a
//     condition, a semaphore or a futex, or to poll with a sleep;
//   - one that joins either.
// A thread is *busy*, and so no idle worker, if in some run it finishes, ends the process, or comes
// round an endless loop for ever.
#ifndef PICKLOCK_ENGINE_PROPERTIES_LEFT_BEHIND_H
#define PICKLOCK_ENGINE_PROPERTIES_LEFT_BEHIND_H

#include "engine/properties/components.h"

// The components are those of the whole scope. Of those in which the process can end, only the last
// of a run keep COMPONENT_HAS_STUCK, and only for threads at fault, which the result has a bit for.
// `*busy` has the threads that are known to be busy, and gets those that the graph shows to be.
uint64_t left_behind_excuse(Components *components, const Graph *graph, uint64_t *busy);

// Those that the graph shows to be busy.
uint64_t left_behind_busy_threads(const Components *components, const Graph *graph);

#endif
