// What a move depends on in the machine of views, other than the content of its cell. With that,
// stubborn sets (partial_order/stubborn.h) serve programs under `c11` too.
//
// Two moves of different threads commute unless one of these ties them:
//   - A write is a new message even if it leaves the value as it was, so it changes its cell.
//   - Where a write can land behind the last message, the cell does not tell who can write. Nor
//     does one that never changes, or has only a part of a compound. The location is then a
//     *resource*, which all its accesses look at and all its writes change.
//   - So is a futex's queue, which a wake changes; and the life of an object, which its beginning
//     and its end change.
//   - So is the seq_cst order, if it can forbid anything. Each access that takes a place in it
//     changes it, as does each seq_cst fence.
// The edges of a thread in a set are all kept, the stale ones too. Whoever could add a message for
// it to meet is in the set, so the others can give it no new one.
//
// Why this is sound. Think of the machine that trims nothing, whose runs are those of C. In it the
// argument of stubborn.h holds as it stands, so it can reorder any run into one that keeps to the
// sets. A space for proofs can follow that run step by step, with the same last values and no fewer
// edges. So it does not matter that trimming makes the order of two such moves show in a state. A
// space for traces only ever loses runs.
//   - Safety: each thread reads the same messages, and so does the same.
//   - Races: happens-before stays as it is, and so does the order of two accesses that conflict.
//   - Deadlock is judged on the edges that meet last messages. A required move is one of those.
//   - Fair cycles: each access misses the same writes as before, so the run stays fair. No set is
//     used in which a wait writes behind the last message. So while all threads only wait, no other
//     value than the last is written, and a leader cannot go on reading one for ever.
//
// Two other reductions are kept apart from this one, since each forces an order of its own: early
// reads, and the private steps of stale_edges.c. Load buffering needs care; see load_buffering.c.
#ifndef PICKLOCK_ENGINE_VIEWS_DEPENDENCIES_H
#define PICKLOCK_ENGINE_VIEWS_DEPENDENCIES_H

#include "engine/views/views.h"

// The locations, by their numbers, and then the seq_cst order.
static inline uint32_t dependencies_count_resources(const Layout *layout) {
    return (uint32_t)layout->locations.count + 1;
}

uint32_t dependencies_list(const Space *space, const TableMove *move, Dependency *list);

#endif
