// The temporary objects of C++, of which the debug information says nothing. One that has a
// destructor is known by the call of that, which also tells when it ends.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_TEMPORARIES_H
#define PICKLOCK_FRONTEND_INSTRUMENT_TEMPORARIES_H

#include "frontend/instrument/symbols.h"

typedef struct Destruction {
    size_t call;    // the statement
    int32_t offset; // of the object in the frame
} Destruction;

typedef ARRAY(Destruction) Destructions;

static inline bool calls_destructor(const Instruction *instruction) {
    return instruction->kind == INSTRUCTION_CALL &&
           symbols_match(instruction->target, "_Z*D1Ev _Z*D2Ev");
}

// For a call with one argument, the instruction that takes that as an address in the frame; or
// NULL.
const Instruction *temporaries_trace_argument(const Function *function, size_t index);

// Those of objects in the frame, whether they have names or not.
void temporaries_find_destructions(const Function *function, Destructions *destructions);

#endif
