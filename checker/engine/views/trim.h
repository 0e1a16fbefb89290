// Keeps the histories finite, though an idle thread falls ever further behind.
//
// A message is an *anchor* if it is among the last, or a view that is about to matter names it. The
// others are dealt with in one of two ways:
//   - For a proof, each is folded into the slot before it. Views into it round down, and its
//     messages can be read in any order. So the machine can do all that C allows, and perhaps more.
//   - For a trace, each is dropped, and views of it round up. So every run is one that C allows,
//     though some that it allows are missing.
//
// A reduced proof also forgets two things on which no step depends.
//   - What a message carries once an update has taken it, if only updates acquire the location.
//   - All that lies before the oldest view of a reader, but for the last gap there. A write that
//     lands in any of those gaps is never read, and leaves the gap open.
// Every step stays possible, stale or not as before, and teaches its thread the same. So failures,
// races, deadlocks and fair cycles are all kept.
#ifndef PICKLOCK_ENGINE_VIEWS_TRIM_H
#define PICKLOCK_ENGINE_VIEWS_TRIM_H

#include "engine/space/space.h"
#include "engine/views/store.h"

enum { MOST_VALUES_OF_A_BYTE = 10 }; // in a summary

// So many of the last messages as the precision's level are anchors; with more than one, so is all
// that any anchor names.
void trim_store(Store *store, Precision precision);

#endif
