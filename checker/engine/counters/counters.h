// All that is learnt in following one program's counters, from one search to the next.
#ifndef PICKLOCK_ENGINE_COUNTERS_COUNTERS_H
#define PICKLOCK_ENGINE_COUNTERS_COUNTERS_H

#include "engine/counters/families.h"
#include "engine/counters/heeding.h"
#include "engine/learn/knowledge.h"
#include "engine/result/result.h"

typedef enum DoubtKind {
    DOUBT_NONE,
    DOUBT_USE,        // a value comes of a counter in a way that the gaps do not tell
    DOUBT_EXACT_USE,  // and the code needs that very value
    DOUBT_SHADOW,     // the processor does not do what the shadow said
    DOUBT_TOO_MANY,   // counters, or cases of one step
    DOUBT_LAP,        // no run ends unless a counter laps
    DOUBT_OLD_WRITES, // of a counter, which cannot be kept
} DoubtKind;

typedef struct Doubt {
    DoubtKind kind;
    Position position;
    const char *variable; // or NULL
} Doubt;

typedef struct Counters {
    Machine *machine; // a symbolic one
    Families families;
    Heeding heeding;
    Interner samples; // the address of a word, and bits that it has held in a real run

    // See plans_sign().
    Interner signatures;
    ARRAY(uint32_t) state_signatures;

    Doubt obstacle; // no proof can be had
    Doubt
        doubt; // the first that the latest search got round, by allowing more than the code can do
    Doubt pinning; // why a family was last pinned
} Counters;

// The compiled machine must outlast them.
Counters *counters_create(Machine *compiled, bool never_wrap);
void counters_destroy(Counters *counters);

// Opens each location that has had many values in the knowledge, which is of either machine.
void counters_open_growing(Counters *counters, const Knowledge *knowledge);

// Whether the names that a search has given are void; and the start of another.
bool counters_have_changed(const Counters *counters);
void counters_begin_search(Counters *counters);

// The families of an open location; and of the local counter that a thread stores with this term.
Fields counters_of_location(Counters *counters, OpenLocation location);
Fields counters_of_seed(Counters *counters, uint32_t thread, TermNode seed);

// Adds those that the searches have used since the counters last changed.
void counters_list_assumptions(const Counters *counters, Assumptions *assumptions);

// Makes it an obstacle if the latest search has kept some counter from lapping.
void counters_doubt_laps(Counters *counters);

// Of an instruction of the user's.
Position counters_position(const Counters *counters, uint64_t code_address);

// Keeps the first.
static inline void doubt_note(Doubt *first, Doubt doubt) {
    if (first->kind == DOUBT_NONE) *first = doubt;
}

#endif
