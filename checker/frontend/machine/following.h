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

// A term that stands for what comes from outside, such as the value of an unheeded draw.
typedef struct Draw {
    Term term;
    uint32_t source; // the site of the call
    bool is_valid;   // see GLANCE_AT_VALID_DRAW
    uint64_t value;  // the plain one
    uint32_t bound;  // every value that it could have is below this; or zero
} Draw;

typedef enum FollowingEnd {
    FOLLOWING_ARRIVED,
    FOLLOWING_STOPPED, // by the oracle
    FOLLOWING_LOST,    // at an unknown instruction, after too many, or with too deep a term
} FollowingEnd;

typedef struct Following {
    Terms *terms;
    Term answer; // the value that the operation gave, or NO_TERM if it is as the Answer says
    Holes holes; // of the state from which it runs; and afterwards, of the one that it gives
    Oracle *oracle;
    void *context;
    const Interner *seeds; // the addresses of instructions whose stores are left open; or NULL
    bool opens_draws;      // or else an unheeded one gives its plain value
    bool blurs_choices;    // an open conditional move then gives an opaque term, and is no test
    ARRAY(Draw) draws;     // those that are known; the run adds its own
    uint64_t extra_instructions; // beyond those after which a run is usually lost

    // The rest say what came of it.
    FollowingEnd end;
    bool has_glanced;      // at an open value; see guest_glance()
    uint64_t code_address; // of the user's latest instruction
    ARRAY(LocalStore) local_stores;
} Following;

// Gives the draw a term that is like no other.
static inline Term following_add_draw(Following *following, Draw draw, uint32_t size) {
    Terms *terms = following->terms;
    draw.term =
        term_make(terms, (TermNode){interner_count(&terms->nodes), .kind = TERM_OPAQUE, size});
    ARRAY_PUSH(&following->draws, draw);
    return draw.term;
}

// NULL unless the term is just that of a valid draw.
static inline const Draw *following_valid_draw(const Following *following, Term term) {
    for (size_t index = 0; index < following->draws.count; index++)
        if (following->draws.items[index].term == term && following->draws.items[index].is_valid)
            return &following->draws.items[index];
    return NULL;
}

static inline void following_release(Following *following) {
    ARRAY_RELEASE(&following->holes);
    ARRAY_RELEASE(&following->draws);
    ARRAY_RELEASE(&following->local_stores);
}

#endif
