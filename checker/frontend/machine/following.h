// One run of a thread, from one operation to the next, in which some values are left open. The
// *shadow* follows it an instruction at a time, and tells what becomes of them.
#ifndef PICKLOCK_FRONTEND_MACHINE_FOLLOWING_H
#define PICKLOCK_FRONTEND_MACHINE_FOLLOWING_H

#include "frontend/machine/term.h"

// Bytes of a local state that stand for a term. A state's bytes are its Operation, and then
// whatever else the machine keeps.
typedef struct Hole {
    uint32_t offset;
    Term term;
} Hole;

typedef ARRAY(Hole) Holes;

// Is asked for each term that the run cannot go on without, such as a condition or an address. Such
// a *test* is the only way in which an open value can change what the thread does. False stops the
// run.
typedef bool Oracle(void *context, Term term, uint64_t *value);

// A number that the user's code has put on its stack, and that is still there when it stops.
typedef struct LocalStore {
    uint64_t code_address;
    uint64_t value;
} LocalStore;

typedef enum FollowingEnd {
    FOLLOWING_ARRIVED,
    FOLLOWING_STOPPED, // by the oracle
    FOLLOWING_LOST,    // at an instruction that the shadow does not know, or after too many
} FollowingEnd;

typedef struct Following {
    Terms *terms;
    Term answer; // the value that the operation gave, or NO_TERM if it is as the Answer says
    Holes holes; // of the state from which it runs; and afterwards, of the one that it gives
    Oracle *oracle;
    void *context;
    const Interner *seeds; // the addresses of instructions whose stores are left open; or NULL

    // The rest say what came of it.
    FollowingEnd end;
    bool has_glanced;      // at an open value; see guest_glance()
    uint64_t code_address; // of the user's latest instruction
    ARRAY(LocalStore) local_stores;
} Following;

static inline void following_release(Following *following) {
    ARRAY_RELEASE(&following->holes);
    ARRAY_RELEASE(&following->local_stores);
}

#endif
