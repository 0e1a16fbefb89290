// A machine that is another one with its counters left open. It is still that program exactly, but
// taken in two parts: the control, which is this machine, and the numbers, which its user keeps.
//
// A thread that has stopped keeps its numbers in *slots*. Its operation reads zero from an open
// location and writes zero to it, and a formula says what is really stored. From there the thread
// comes to tests, whose outcomes its user must work out, and then to one assignment, which gives
// the slots of its next stop. In all their terms, input 0 is what the operation read, and input k +
// 1 is slot k.
//
// An open value that is about to be stored anywhere else, or a local number that keeps changing,
// makes the machine ask to be extended.
#ifndef PICKLOCK_FRONTEND_SYMBOLIC_SYMBOLIC_H
#define PICKLOCK_FRONTEND_SYMBOLIC_SYMBOLIC_H

#include "frontend/machine/machine.h"

enum { INPUT_OF_ANSWER = 0, MOST_SLOTS = 120, MOST_OPEN_LOCATIONS = 250 };

// The alternatives of a test.
enum { TEST_DIFFERS, TEST_MATCHES };

typedef struct Formula {
    uint32_t thread;
    LocalState stop; // whose slots are the inputs

    // Of a stop: for each slot, a number that is the same wherever a thread stops at that site with
    // a value in those bytes.
    ARRAY(uint64_t) places;

    // Of a stop whose operation is open.
    Term stored;    // or NO_TERM
    Term condition; // whether it finds what it expects; or NO_TERM

    // Of a test: whether the term has the candidate's value.
    Term tested;
    bool has_candidate;
    uint64_t candidate;

    // Of an assignment.
    LocalState target;
    ARRAY(Term) slots;
    bool is_confirmed;

    uint64_t code_address; // of a test, or of a cut where the shadow lost its way
} Formula;

// The compiled machine must outlast it.
Machine *symbolic_open(Machine *compiled);
void symbolic_close(Machine *machine);

// Leaves these bytes of one word open, and joins the open locations that they touch. Every
// LocalState becomes invalid.
void symbolic_open_location(Machine *machine, uint64_t address, uint32_t size);

// Starts afresh if the compiled machine has been extended by somebody else.
void symbolic_catch_up(Machine *machine);

Machine *symbolic_compiled(const Machine *machine);
Terms *symbolic_terms(Machine *machine);

// Valid until the machine next runs.
const Formula *symbolic_formula(const Machine *machine, LocalState state);

// For a test that has no candidate yet.
void symbolic_propose(Machine *machine, LocalState test, uint64_t value);

// Makes the step that ends in this assignment on the processor, unless that has been done, or these
// inputs go another way. False if the shadow was wrong.
bool symbolic_confirm(Machine *machine, LocalState assignment, const uint64_t *inputs);

#endif
