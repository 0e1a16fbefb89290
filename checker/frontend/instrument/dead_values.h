// Finds where a function's frame slots and preserved registers stop mattering, so that they can be
// zeroed there. A value that will never be read again would otherwise multiply a thread's states by
// the number of values that it can take.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_DEAD_VALUES_H
#define PICKLOCK_FRONTEND_INSTRUMENT_DEAD_VALUES_H

#include "frontend/instrument/statement.h"

typedef struct DeadValues DeadValues;

DeadValues *dead_values_open(const Function *function, bool keeps_locals);
void dead_values_close(DeadValues *values);

// Appends the code that zeroes whatever dies on the way to the statement.
void dead_values_emit_clearing(const DeadValues *values, size_t statement, Text *output);

// Whether just these bytes are a slot that every path from the statement writes before reading.
bool dead_values_is_dead(const DeadValues *values, int32_t offset, uint32_t size, size_t statement);

// Whether that is so of all the function's slots at its start.
bool dead_values_see_to_all(const Function *function);

#endif
