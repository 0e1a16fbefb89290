// picklock describe: the command line's tables, in the forms that other tools read.
#include "commands/command_line/command_table.h"
#include "commands/command_line/suggestion.h"
#include "commands/describe/formats.h"

#include <stdio.h>
#include <string.h>

static bool describe(Text *text, const char *name, Error *error) {
    if (strcmp(name, "bash") == 0 || strcmp(name, "zsh") == 0)
        return completion_append(text, name, error);
    if (strcmp(name, "man") == 0) manual_append_man(text);
    if (strcmp(name, "markdown") == 0) manual_append_markdown(text);
    if (text->count > 0) return true;
    Suggestion suggestion = {.typed = name};
    for (size_t index = 0; index < COUNT_OF(describe_formats); index++)
        suggestion_consider(&suggestion, describe_formats[index]);
    return suggestion_fail(&suggestion, "format", "see 'picklock describe --help'", error);
}

ExitCode describe_command(const Arguments *arguments) {
    Text text = {0};
    Error error = {0};
    const bool ok = describe(&text, arguments->files.items[0], &error);
    if (ok) fputs(text_string(&text), stdout);
    text_release(&text);
    return ok ? EXIT_NOTHING_FOUND : error_report(&error);
}
