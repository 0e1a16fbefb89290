// Turns the text of one flag's value into its field of Arguments, or says what is wrong with it.
#ifndef PICKLOCK_COMMANDS_COMMAND_LINE_OPTION_VALUE_H
#define PICKLOCK_COMMANDS_COMMAND_LINE_OPTION_VALUE_H

#include "commands/command_line/option_table.h"

// `value` is ignored for a switch, and must outlive the arguments. -D, -I and --property add to
// what was given before; for the others the last value wins.
bool option_apply(const Option *option, const char *value, Arguments *arguments, Error *error);

// The option's choices, with `last` before the last one and `separator` before the others.
const char *option_choices(const Option *option, const char *separator, const char *last);

#endif
