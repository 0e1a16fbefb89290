// Where a function makes room on the stack for an array of variable length, or for alloca().
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_GROWTH_H
#define PICKLOCK_FRONTEND_INSTRUMENT_GROWTH_H

#include "frontend/instrument/statement.h"

typedef struct Growth {
    // Before this statement the register holds the array's size and `excess` more. It is
    // NO_REGISTER if the birth has the size.
    size_t rounding;
    uint32_t amount;
    int32_t excess;
    size_t subtraction; // which leaves the new stack pointer in `lowered`
    uint32_t lowered;
    size_t arrival; // after which the stack has grown
    Birth birth;    // with no variable yet; and with no alignment if the code is not understood
} Growth;

typedef ARRAY(Growth) Growths;

// Of the statements from `body` on. The caller releases them.
Growths growth_find_all(const Function *function, size_t body);

#endif
