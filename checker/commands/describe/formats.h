// The reference pages and completion scripts, written from the tables of commands and options.
#ifndef PICKLOCK_COMMANDS_DESCRIBE_FORMATS_H
#define PICKLOCK_COMMANDS_DESCRIBE_FORMATS_H

#include "base/error.h"
#include "base/text.h"

static const char *const describe_formats[] = {"man", "markdown", "bash", "zsh"};

// picklock(1), in the man macros.
void manual_append_man(Text *text);

// The tables of docs/commands.md.
void manual_append_markdown(Text *text);

// `shell` is "bash" or "zsh". The logic for each is an ordinary file in runtime/completion/; what
// is written here is the shell function through which both read the tables.
bool completion_append(Text *text, const char *shell, Error *error);

#endif
