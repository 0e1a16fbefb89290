// Deadlocks of a program that need no search. Only its holder can release a lock, so threads that
// wait for each other's locks or ends in a circle are stuck, whatever the others do. So are
// those that sleep on a semaphore, say, if the rest are in endless loops that call nothing of the
// kind. That holds even where the others count for ever, so that no search could follow them.
#ifndef PICKLOCK_ENGINE_SIMULATOR_WAIT_CYCLE_H
#define PICKLOCK_ENGINE_SIMULATOR_WAIT_CYCLE_H

#include "engine/simulator/world.h"

// A bit for each such thread, and for each that waits for one of them, or for a lock whose holder
// has ended.
uint64_t wait_cycle_threads(const World *world);

// Whether there are such threads, and the process can no longer end either: every other thread is
// in an endless loop that cannot end it, or joins one that is.
bool wait_cycle_is_deadlock(const World *world);

#endif
