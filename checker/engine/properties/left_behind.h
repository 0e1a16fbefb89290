// Which of the threads that get no further when the process ends are at fault. These are not:
//   - one that is held up by the exiting thread: it waits for a lock of that one's, or of another
//     that is held up, or sleeps on something by which such a thread could still wake it;
//   - an *idle worker*, which in every run would come to rest if the process lived on: to sleep on
//     a condition, a semaphore or a futex, or to poll with a sleep;
//   - one that joins either.
// A thread that rests in one run is no idle worker if it is busy in another. Nor is it if it has
// stopped changing memory here and does not stop there, like a philosopher in `while (running)`.
#ifndef PICKLOCK_ENGINE_PROPERTIES_LEFT_BEHIND_H
#define PICKLOCK_ENGINE_PROPERTIES_LEFT_BEHIND_H

#include "engine/properties/activity.h"
#include "engine/properties/components.h"

// The components are those of the whole scope. Of those in which the process can end, only the last
// of a run keep COMPONENT_HAS_STUCK, and only for threads at fault, which the result has a bit for.
// `*activity` has what other runs have shown, and gets what the graph shows.
uint64_t left_behind_excuse(Components *components, const Graph *graph, Activity *activity);

Activity left_behind_activity(const Components *components, const Graph *graph);

#endif
