// Symmetry in programs. *Peers* are threads of one parent that run one function, and behave alike
// (likeness.h) for a part of the run (span.h). There, states that differ only in which peer is
// which are stored as one. A peer whose stance the others lack, as while it starts up, keeps its
// place.
//
// Why this is sound. Exchanging two peers, by the classes of their stances and wherever a content
// names them, maps each move to a move, since they are alike and no other thread can tell them
// apart. Silent steps commute with all others and cannot be disabled, so adding or dropping them
// changes nothing. What is left is the parent, which joins them in one order. But it does nothing
// else until it has joined them all, so whichever it waits for, it goes on when the last has
// finished and no sooner.
//   - Assertions, bounds and unknown entries: each is one thread's move, so it or its image is met.
//   - Races: stances are alike only if their accesses are, and no other thread can race with a
//   silent step.
//   - Deadlock, livelock and starvation: each edge keeps how it rearranged the threads, and
//     properties/components.c follows each through that. The parent's joins lie on no cycle. If it
//     waits for a peer that gets further while another does not, that other is stuck itself.
//   - Stuck at exit: properties/left_behind.c takes what one peer does for what all may do, and so
//     excuses too few. What it finds is asked again with no symmetry.
// Stubborn sets are chosen in real states, so they need only that what has been reached, and what
// closes a loop, is the same for all peers. The rings are for that. No silent step may be counted
// on to order an access, close a loop or end a wait, since a peer may be put on either side of it.
#ifndef PICKLOCK_ENGINE_SYMMETRY_PEERS_H
#define PICKLOCK_ENGINE_SYMMETRY_PEERS_H

#include "engine/symmetry/likeness.h"
#include "engine/symmetry/naming.h"

typedef struct PeerGroup {
    Span span;
    Likeness likeness;
    uint32_t
        *stances; // for each class that all have, and each thread: its own stance of that class
    ARRAY(uint32_t) naming_cells;
} PeerGroup;

typedef struct Peers {
    const Tables *tables;
    ARRAY(PeerGroup) groups;
    Rings entries; // that a rearrangement turns into each other
    Rings states;  // likewise
    // For each entry: a real run may take it where no run of rearranged states does.
    bool *is_passed_over;
} Peers;

// Whether these tables could have peers. Those need closed tables that show races.
bool peers_may_be_in(const Tables *tables);

// Makes known the contents without which none would be found. True if the tables lack any.
bool peers_complete_contents(const Tables *tables, Knowledge *knowledge);

// NULL if there are none.
Peers *peers_find(const Tables *tables);
void peers_destroy(Peers *peers);

// As symmetry_normalise().
Naming peers_normalise(const Peers *peers, uint64_t *state);

// Adds the peers of each of these threads.
uint64_t peers_of(const Peers *peers, uint64_t threads);

#endif
