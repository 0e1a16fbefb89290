// Runs a litmus test on this processor, over and over, and counts its outcomes.
#ifndef PICKLOCK_COMMANDS_LITMUS_NATIVE_H
#define PICKLOCK_COMMANDS_LITMUS_NATIVE_H

#include "base/error.h"
#include "commands/litmus/tally.h"

// Whether this is an x86-64 processor.
extern const bool native_is_possible;

// The code runs in this process, so the test must first have passed outcomes_find() under x86's
// model, which shows that it touches only its own variables. One run at a time. The rows get
// sorted.
bool native_run(double seconds, Tally *tally, Error *error);

#endif
