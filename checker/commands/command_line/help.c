#include "commands/command_line/help.h"

#include "base/interner.h"
#include "base/terminal.h"
#include "commands/command_line/option_value.h"

#include <inttypes.h>
#include <string.h>

enum { COMMAND_INDENT = 12, OPTION_INDENT = 25 };

static const Terminal page = {.width = 80};

const char help_version[] = "picklock " PICKLOCK_VERSION;
const char help_tagline[] = "a model checker for locks written in C or C++";
const char help_lock_operand[] =
    "FILE.c may also be the bare name of a lock in the library, which "
    "'picklock list' shows. The compiler is $CC, or else cc. A file that ends in .cpp, .cc or .cxx "
    "is C++, and is compiled by $CXX, or else c++.";
const char *const help_exit_codes[] = {
    [EXIT_NOTHING_FOUND] =
        "Nothing was found; for check, the report's last line says what was proved.",
    [EXIT_VIOLATION] = "A violation, a covering state, a native failure, or a lock past mending.",
    [EXIT_BAD_INPUT] = "Bad input or usage, or output that could not be written.",
    [EXIT_UNFINISHED] =
        "No proof: a bound, a limit, an interrupt or an internal error cut the work short.",
};

const char *help_usage(const Command *command) {
    Text text = {0};
    text_format(&text, "picklock %s", command->name);
    for (size_t index = 0; index < command_operand_count(command); index++)
        text_format(&text, " %s%s", operand_placeholders[command->operands[index]],
                    index == 0 && command->repeats ? "..." : "");
    const bool has_more_than_help = option_next(command, option_next(command, NULL)) != NULL;
    if (has_more_than_help) text_append(&text, " [flags]");
    if (command->takes_arguments) text_append(&text, " [-- ARGUMENT...]");
    return intern_owned(text_take(&text));
}

const char *help_example(const Command *command, const Example *example) {
    return intern_format("picklock %s%s%s", command->name, *example->words != '\0' ? " " : "",
                         example->words);
}

const char *help_option_heading(const Option *option) {
    Text text = {0};
    text_append(&text, option->name);
    if (option->long_name != NULL) text_format(&text, ", %s", option->long_name);
    if (option->argument != NULL) text_format(&text, " %s", option->argument);
    return intern_owned(text_take(&text));
}

const char *help_option_meaning(const Option *option) {
    Text text = {0};
    text_append(&text, option->help);
    if (option_choice(option, 0) != NULL)
        text_format(&text, ": %s", option_choices(option, ", ", " or "));
    else if (option->minimum > 0)
        text_format(&text, ", from %" PRIu64 " to %" PRIu64, option->minimum, option->maximum);
    text_append(&text, ".");
    const char *fallback = option->preset != NULL ? option->preset : option->otherwise;
    if (fallback != NULL) text_format(&text, " Default: %s.", fallback);
    return intern_owned(text_take(&text));
}

static void append_entry(Text *text, const char *heading, const char *words, size_t indent) {
    const char *lead = intern_format("  %-*s ", (int)indent - 3, heading);
    terminal_append_paragraph(text, &page, STYLE_PLAIN, lead, words);
}

static void append_overview(Text *text) {
    text_format(text, "picklock: %s\n\n", help_tagline);
    text_append(text, "Usage: picklock COMMAND [files] [flags]\n"
                      "       picklock COMMAND --help\n"
                      "       picklock --version\n\nCommands:\n");
    for (const Command *each = commands; each->name != NULL; each++)
        append_entry(text, each->name, each->summary, COMMAND_INDENT);
    text_append(text, "\nExit codes:\n");
    for (size_t code = 0; code < COUNT_OF(help_exit_codes); code++)
        append_entry(text, intern_format("%zu", code), help_exit_codes[code], strlen("  0  "));
    text_append(text, "\nStart with: picklock check peterson\n");
}

static void append_command(Text *text, const Command *command) {
    text_format(text, "Usage: %s\n\n%s.\n\n", help_usage(command), command->summary);
    terminal_append_paragraph(text, &page, STYLE_PLAIN, "", command->description);
    if (command->operands[0] == OPERAND_LOCK) {
        text_append_char(text, '\n');
        terminal_append_paragraph(text, &page, STYLE_PLAIN, "", help_lock_operand);
    }
    text_append(text, "\nFlags:\n");
    for (const Option *each = option_next(command, NULL); each; each = option_next(command, each))
        append_entry(text, help_option_heading(each), help_option_meaning(each), OPTION_INDENT);
    text_append(text, "\nExamples:\n");
    for (size_t index = 0; index < MAX_EXAMPLES && command->examples[index].words; index++)
        text_format(text, "  # %s\n  %s\n", command->examples[index].purpose,
                    help_example(command, &command->examples[index]));
}

void help_print(const Command *command, FILE *stream) {
    Text text = {0};
    if (command != NULL)
        append_command(&text, command);
    else
        append_overview(&text);
    fputs(text_string(&text), stream);
    text_release(&text);
}
