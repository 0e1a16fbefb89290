// Finds the command, parses its arguments, sets the limits, and runs it.
#ifndef PICKLOCK_COMMANDS_COMMAND_LINE_DISPATCH_H
#define PICKLOCK_COMMANDS_COMMAND_LINE_DISPATCH_H

#include "base/error.h"

// The words are those after the program's name, and end with NULL.
ExitCode dispatch(const char *const *words);

#endif
