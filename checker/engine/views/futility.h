// What a program's threads learn in vain, as the tables tell. Kept in a state, it would record how
// far each waiter of a spin lock has watched, and in which order the others have had it.
//   - A step is *futile* if it leaves its cell as it is, and its thread must come back to make it
//     again, or an update that repeats it, before it does anything else. It moves no view and
//     leaves no message, but it can still race.
//   - A thread is *retired* once it will make no release, and no access that has a history: main,
//     after its last creation. No view is kept for its sake.
//
// Why this is sound. A thread that knows less can do all that it could before. And whoever met the
// message of a futile update can meet the one which that read: it has the same value, tells no
// more, and has the same room after it. So a proof can follow every run, with the same failures and
// races and the same last values, and thus the same deadlocks. An edge is stale only if it was so
// before, and a futile write still meets needs, so a fair cycle stays fair. Nor are there new runs
// to speak of, since a thread could as well have left its futile laps out.
//
// Only the first, coarsest proof does this. No step is futile while marks travel.
#ifndef PICKLOCK_ENGINE_VIEWS_FUTILITY_H
#define PICKLOCK_ENGINE_VIEWS_FUTILITY_H

#include "engine/tables/tables.h"
#include "engine/views/layout.h"

// The move can be made on that content.
bool futility_of_entry(const Tables *tables, const TableMove *move, uint32_t content);

// One for each state of the tables, which the caller releases. NULL for tables that are not whole.
bool *futility_find_retired(const Tables *tables, const Layout *layout);

#endif
