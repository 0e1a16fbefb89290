// Tells whether what some library calls give is idle: it goes only to a sleep, a seed or output, so
// that no verdict can depend on it. Trying a few values does not show that, so the source is read.
#ifndef PICKLOCK_FRONTEND_SOURCE_IDLE_VALUES_H
#define PICKLOCK_FRONTEND_SOURCE_IDLE_VALUES_H

#include "frontend/source/outline.h"
#include "guest/guest.h"

// The calls that give each kind of value, separated by spaces.
const char *idle_values_calls(ValueSource source);

// Whether that holds for every such call in the files.
bool idle_values_are_all(const Outline *outline, ValueSource source);

#endif
