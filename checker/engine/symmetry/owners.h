// The threads that a cell's content names: the owner of a lock, and those asleep on it. A number
// may only look like an owner's mark, so whoever renames by this tests the result against the
// tables.
#ifndef PICKLOCK_ENGINE_SYMMETRY_OWNERS_H
#define PICKLOCK_ENGINE_SYMMETRY_OWNERS_H

#include "engine/symmetry/naming.h"
#include "engine/tables/tables.h"

// For each half of the word: its owner, and its two queues.
enum { PARTS_OF_A_CONTENT = 6 };

// Gives, for each part, a bit for each thread that plays it.
void owners_list(Content content, uint32_t parts[PARTS_OF_A_CONTENT]);

// Whether some content of the cell names one of these threads.
bool owners_are_named(const Cell *cell, uint64_t threads);

// The thread at each place of the naming is called by that place.
Content owners_rename(Content content, Naming naming);

// Makes every rearrangement of these threads known, in each content that is. True if any was new.
bool owners_complete(const Tables *tables, Knowledge *knowledge, uint64_t threads);

// Two rearrangements of these threads from which all the others can be made.
void owners_generators(uint64_t threads, Naming generators[2]);

#endif
