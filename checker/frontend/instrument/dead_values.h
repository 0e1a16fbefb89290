// Finds where a function's frame slots and preserved registers stop mattering, so that they can be
// zeroed there. A value that will never be read again would otherwise multiply a thread's states by
// the number of values that it can take.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_DEAD_VALUES_H
#define PICKLOCK_FRONTEND_INSTRUMENT_DEAD_VALUES_H

#include "frontend/instrument/statement.h"

// For each statement, the code that zeroes whatever dies on the way to it. The caller releases each
// text, and the array.
Text *dead_values_clearings(const Function *function);

#endif
