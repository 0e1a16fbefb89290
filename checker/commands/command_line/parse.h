// Reads the words that follow a command's name. Flags and operands may come in any order; a value
// is written "--flag value", "--flag=value", "-n 3" or "-n3"; and "--" ends the flags.
#ifndef PICKLOCK_COMMANDS_COMMAND_LINE_PARSE_H
#define PICKLOCK_COMMANDS_COMMAND_LINE_PARSE_H

#include "commands/command_line/command_table.h"

// `words` ends with NULL. It looks at no file. Parsing stops at --help. The caller releases the
// arguments, even on failure.
bool parse_arguments(const Command *command, const char *const *words, Arguments *arguments,
                     Error *error);
void arguments_release(Arguments *arguments);

#endif
