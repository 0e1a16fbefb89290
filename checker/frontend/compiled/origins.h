// Whether a value that looks unwritten is so, and where the memory was made.
#ifndef PICKLOCK_FRONTEND_COMPILED_ORIGINS_H
#define PICKLOCK_FRONTEND_COMPILED_ORIGINS_H

#include "frontend/compiled/runner.h"
#include "frontend/instrument/sites.h"

// A local variable's number, or one after those for a slot of the heap; zero if it is not known.
typedef uint32_t Birthplace;

typedef struct Origins {
    Runner *runner;
    uint32_t variable_count;
    // For each site. One is excused once it has come by the filling honestly. Where the past is not
    // known, so is each at which that would be no wonder.
    bool *is_excused;
    bool *is_excused_without_past;
    Birthplace *birthplaces;      // of the first value at which it failed
    Interner stored_without_past; // the bytes to which a thread has then stored the filling
} Origins;

// It tells the guest which sites to trust, and borrows its arguments.
void origins_open(Origins *origins, Runner *runner, const Sites *sites);
void origins_close(Origins *origins);

// Makes the stride natively. False if it has stopped at a value that only a real run can judge.
bool origins_make(Origins *origins, const Stride *stride, bool is_speculative);

// For the runs that follow, until the next origins_make().
void origins_forget_past(const Origins *origins);

// The running thread has stopped at an operation, by steps that will not be remembered.
void origins_note_without_past(Origins *origins);

// False if it is a variable.
bool origins_slot_of(const Origins *origins, Birthplace birthplace, HeapPlace *place);

#endif
