// The distinct outcomes of a test, and how often each was met. An outcome is a final state that
// passes the filter, reduced to the places that are shown. Start with (Tally){.test = test}.
#ifndef PICKLOCK_COMMANDS_LITMUS_TALLY_H
#define PICKLOCK_COMMANDS_LITMUS_TALLY_H

#include "base/interner.h"
#include "commands/litmus/test.h"

typedef struct TallyRow {
    uint32_t outcome; // its number among the tally's
    bool satisfies;   // the condition's proposition
    uint64_t count;
} TallyRow;

typedef struct Tally {
    const LitmusTest *test;
    Interner outcomes; // a value for each place, which is zero unless it is shown
    ARRAY(TallyRow) rows;
    uint64_t *scratch;
} Tally;

// `values` has one for each of the test's places.
void tally_add(Tally *tally, const uint64_t *values);

// Orders the rows by value. Nothing may be added afterwards.
void tally_sort(Tally *tally);
void tally_release(Tally *tally);

// Whether it has the outcome of another tally's row.
bool tally_has(const Tally *tally, const Tally *other, const TallyRow *row);

static inline const uint64_t *tally_values(const Tally *tally, const TallyRow *row) {
    return interner_key(&tally->outcomes, row->outcome);
}

// As in "0:rax=0; [x]=1;".
void outcome_spell(Text *text, const LitmusTest *test, const uint64_t *values);

#endif
