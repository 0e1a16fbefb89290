// The names of one search, numbered, and what each change of the numbers makes of each.
#ifndef PICKLOCK_ENGINE_COUNTERS_NAMES_H
#define PICKLOCK_ENGINE_COUNTERS_NAMES_H

#include "engine/counters/drifting.h"
#include "engine/counters/placing.h"
#include "engine/counters/renaming.h"

typedef enum ChangeKind {
    CHANGE_READ,        // into the thread's answer, from memory and its store buffer
    CHANGE_STALE_READ,  // from message `detail` of the history
    CHANGE_WRITE,       // of the term, to memory; a history keeps what was there
    CHANGE_STALE_WRITE, // to a message behind the last
    CHANGE_BUFFER,      // to the thread's store buffer
    CHANGE_FLUSH,
    CHANGE_HISTORIES, // `detail` numbers the moves of the messages
    CHANGE_ASSIGN,    // `detail` is the assignment
    CHANGE_TEST,      // of the term; `detail` is the state that makes it
} ChangeKind;

enum { NO_HISTORY = UINT8_MAX };

// It has no padding, so it can be hashed as bytes.
typedef struct Change {
    Term term;
    uint32_t detail;
    uint16_t kind; // a ChangeKind
    uint16_t thread;
    uint8_t location; // among the machine's open ones
    uint8_t offset;   // of the bytes that it touches there
    uint8_t size;
    uint8_t history; // or NO_HISTORY
} Change;

typedef struct Consequence {
    Drift drift;
    uint64_t value;   // that a test finds
    uint32_t name;    // or NOT_INTERNED for a test that may find anything
    uint32_t wrapped; // as for a NameTaker
} Consequence;

typedef struct Consequences {
    uint32_t first;
    uint32_t count;
} Consequences;

typedef struct Memo {
    uint32_t change;
    Consequences consequences;
} Memo;

typedef ARRAY(Memo) Memos;

typedef struct Names {
    Counters *counters;
    const Interner *history_moves; // or NULL
    Interner valuations;
    Interner own_changes;
    Interner *changes;
    ARRAY(Memos) memos;         // of each name, which a search asks about many times in a row
    uint32_t first_consequence; // of the change that is being made
    ARRAY(Consequence) consequences;
    Ranks ranks;
    Gaps gaps;
    Placing placing;
    Renaming renaming;
    PlacedList after;
    PlacedList choices;
    Drift drift; // of the change that is being made
} Names;

// Name 0 is that of the start. In the second each valuation is its own name, and changes have the
// numbers that they have in the first, which must outlast it.
Names *names_create(Counters *counters, const Interner *history_moves);
Names *names_create_exact(Names *names);
void names_destroy(Names *names);

// Valid until another name is numbered.
Valuation names_valuation(const Names *names, uint32_t name);

static inline uint32_t names_number_change(Names *names, Change change) {
    return interner_add(names->changes, &change, sizeof change);
}

// There are none if an assumption rules the change out. They mean nothing once the counters have
// changed, or have met an obstacle.
Consequences names_apply(Names *names, uint32_t name, uint32_t number);

#endif
