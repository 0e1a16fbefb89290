// Partial-order reduction for programs: in each state, only the threads of a *stubborn set* move.
//
// A set is closed like this. For each move of a thread in it, on a cell that now holds x:
//   - every thread that may yet change the cell from x is in it;
//   - if the move itself changes the cell, so is every thread that may yet look at it while it
//     holds x. A thread that x blocks does not look;
//   - if the access could race, so is every thread that may yet make one that it would race with.
// Whatever the other threads then do, the moves of the set stay as they are, and commute with it.
// Under `c11` a move depends on more than its cell; views/dependencies.h says on what.
//
// A set is used only if it has a *required* move, which a fair run must make, and none that opens
// an atomic section or closes a loop of its thread. It may close a *wait*, a loop that changes no
// cell, if the required move is a *leader's*: a thread that cannot go on waiting while the cells
// stay as they are. So no fair run stays for ever among states in which only a set moves. It would
// come to do nothing but wait, with some thread as the leader again and again, and that thread's
// moves would end its wait.
//
// Why this is sound. Take any run from a state. If it has a move of the set, the first can be moved
// to the front. If not, the set's required move can be put in front of it, and for the same reason
// that cannot go on for ever. So the reduced graph has every run that is finite or fair, reordered
// and perhaps with moves added.
//   - Assertions, bounds and unknown entries: each is one thread's move, so it is met.
//   - Races: no move is put in front of a racing pair without one of the two being in the set, and
//     then both are.
//   - Deadlock and stuck-at-exit ask whether a thread can get further, or the process end, by moves
//     that are not spurious. The move that is added never is, so each state keeps its answers. A
//     state from which it cannot stays so after any move, so one is reached.
//   - Livelock and starvation: a fair run makes each required move itself, so nothing is added to
//     it. Reordering keeps the sequence of each cell's contents, and so the moments at which a
//     blocked thread is excused.
//
// "May yet" comes from the entries that have been reached (footprints.h). Any other entry is like a
// failure: it is one thread's move, so if any run gets to one, the reduced search gets to one. It
// is then added. The search counts only if, by its end, no footprint has outgrown what it supposed.
#ifndef PICKLOCK_ENGINE_PARTIAL_ORDER_STUBBORN_H
#define PICKLOCK_ENGINE_PARTIAL_ORDER_STUBBORN_H

#include "engine/partial_order/footprints.h"
#include "engine/space/space.h"

// Whether every edge's entry is known to be reached, which the choice below takes for granted.
bool stubborn_knows(const Footprints *footprints, const Expansion *expansion);
void stubborn_learn(Footprints *footprints, const uint64_t *state, const Expansion *expansion);

// A bit for each thread of the set with the fewest moves; or all of them.
uint64_t stubborn_threads(const Footprints *footprints, const uint64_t *state,
                          const Expansion *expansion);

#endif
