// Clang checks the index in `array[i]++` as it does that in `&array[i]`, and so lets the element
// just past the end through. This finds such checks. It leaves GCC alone, whose check of a
// plain access has the same form and is already exact.
//
// A check is made strict only if the next two things that the code does are a read and a write of
// the very element that it is for, at one place in the source. With the index at the array's length
// they would be out of bounds. A check that is not recognised stays as the compiler made it.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_INDEX_CHECKS_H
#define PICKLOCK_FRONTEND_INSTRUMENT_INDEX_CHECKS_H

#include "frontend/instrument/statement.h"

// If the statement is the branch of such a check, appends a strict one and gives true.
bool index_checks_emit_strict(const Function *function, size_t index, Text *output);

#endif
