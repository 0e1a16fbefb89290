// Tells whether what some library calls give is unheeded: it goes only to a sleep, a seed or
// output, so that no verdict can depend on it. Trying a few values does not show that, so the
// source is read.
#ifndef PICKLOCK_FRONTEND_SOURCE_UNHEEDED_VALUES_H
#define PICKLOCK_FRONTEND_SOURCE_UNHEEDED_VALUES_H

#include "frontend/source/outline.h"

// Calls whose values cannot all be tried.
typedef enum ValueSource {
    SOURCE_RANDOM,
    SOURCE_CLOCK,
    SOURCE_IDENTITY,   // pthread_self()
    SOURCE_SCAN_COUNT, // what scanf() returns
    SOURCE_COUNT
} ValueSource;

// The calls that give each kind of value, separated by spaces.
const char *unheeded_values_calls(ValueSource source);

// Whether the function of this name makes just `count` such calls, and that holds for them all.
bool unheeded_values_in(const Outline *outline, ValueSource source, Token function, size_t count);

// The same for all that is ever stored in a global, such as a counter that is only printed. Its
// address is then never taken. False for a name that no function uses.
bool unheeded_variable_in(const Outline *outline, Token name);

#endif
