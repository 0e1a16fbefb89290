// The text of --help, and the phrases that it shares with the man page and the flag reference.
#ifndef PICKLOCK_COMMANDS_COMMAND_LINE_HELP_H
#define PICKLOCK_COMMANDS_COMMAND_LINE_HELP_H

#include "commands/command_line/option_table.h"

#include <stdio.h>

extern const char help_version[];
extern const char help_tagline[];
extern const char help_lock_operand[];

// What each exit code means, by its number.
extern const char *const help_exit_codes[EXIT_UNFINISHED + 1];

// With no command, the overview.
void help_print(const Command *command, FILE *stream);

const char *help_usage(const Command *command); // picklock check FILE.c [flags]
const char *help_example(const Command *command, const Example *example); // picklock check peterson
const char *help_option_heading(const Option *option);                    // -n, --threads THREADS
const char *help_option_meaning(const Option *option); // its help, range and default, as sentences

#endif
