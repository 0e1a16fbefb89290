// Whether a value that a thread acts on was never written, and where the memory was made.
#ifndef PICKLOCK_FRONTEND_COMPILED_ORIGINS_H
#define PICKLOCK_FRONTEND_COMPILED_ORIGINS_H

#include "frontend/compiled/twins.h"
#include "frontend/instrument/sites.h"

typedef struct Judgement {
    uint64_t last_use;    // as in a FillingTrial
    bool operands_differ; // at the end of the stride and of its twin
} Judgement;

typedef struct Origins {
    Runner *runner;
    Stores stores;
    Twins twins;  // with all memory flipped
    bool is_wary; // some thread has masked the filling, so any value may be what is left of it
    bool operands_differ; // in the latest stride
    Interner judged_strides;
    ARRAY(Judgement) judgements;
    // For each site.
    bool *is_trusted;
    Birthplace *birthplaces; // of the first value at which it failed
} Origins;

// It tells the guest which sites to trust, and borrows its arguments.
void origins_open(Origins *origins, Runner *runner, const Sites *sites);
void origins_close(Origins *origins);

// The runner has forgotten its states.
void origins_forget(Origins *origins);

// Makes the stride natively, and sets the guest to stop at the same use if it is made again. False
// if it has stopped at a value that only a real run may fail on.
bool origins_make(Origins *origins, const Stride *stride, bool is_speculative);

// For the runs that follow, until the next origins_make().
void origins_do_without_twin(Origins *origins);

// Whether the running thread has stopped at a write of what may never have been written.
bool origins_stores_unwritten(const Origins *origins);

#endif
