#include "commands/describe/formats.h"

#include "base/interner.h"
#include "commands/command_line/help.h"

// One line of running text. A bare hyphen would be set as a dash, which a shell does not accept.
static void append_roff(Text *text, const char *before, const char *string, const char *after) {
    text_append(text, before);
    if (*string == '.' || *string == '\'') text_append(text, "\\&");
    for (; *string != '\0'; string++) {
        if (*string == '-')
            text_append(text, "\\-");
        else if (*string == '\\')
            text_append(text, "\\e");
        else
            text_append_char(text, *string);
    }
    text_format(text, "%s\n", after);
}

static void append_man_entry(Text *text, const char *heading, const char *body) {
    append_roff(text, ".TP\n\\fB", heading, "\\fR");
    append_roff(text, "", body, "");
}

// Names the commands that take the option.
static const char *takers_of(const Option *option, const char *for_all) {
    if (option->commands == UINT32_MAX) return for_all;
    Text text = {0};
    for (const Command *each = commands; each->name != NULL; each++)
        if ((option->commands & (uint32_t)each->bit) != 0)
            text_format(&text, "%s%s", text.count > 0 ? ", " : "", each->name);
    return intern_owned(text_take(&text));
}

static void append_man_commands(Text *text) {
    text_append(text, ".SH COMMANDS\n");
    for (const Command *each = commands; each->name != NULL; each++)
        append_man_entry(text, help_usage(each),
                         intern_format("%s. %s", each->summary, each->description));
    append_roff(text, ".PP\n", help_lock_operand, "");
}

static void append_man_options(Text *text) {
    text_append(text, ".SH OPTIONS\n");
    for (const Option *each = option_next(NULL, NULL); each; each = option_next(NULL, each)) {
        append_man_entry(text, help_option_heading(each), help_option_meaning(each));
        text_format(text, "For %s.\n", takers_of(each, "every command"));
    }
}

static void append_man_examples(Text *text) {
    text_append(text, ".SH EXAMPLES\n");
    for (const Command *each = commands; each->name != NULL; each++)
        for (size_t index = 0; index < MAX_EXAMPLES && each->examples[index].words; index++)
            append_man_entry(text, help_example(each, &each->examples[index]),
                             intern_format("%s.", each->examples[index].purpose));
}

void manual_append_man(Text *text) {
    text_format(text, ".TH PICKLOCK 1 \"\" \"%s\" \"User Commands\"\n.nh\n.ad l\n", help_version);
    append_roff(text, ".SH NAME\npicklock \\- ", help_tagline, "");
    text_append(text, ".SH SYNOPSIS\n.B picklock\n.I COMMAND\n[files] [flags]\n.br\n"
                      ".B picklock \\-\\-version\n");
    append_man_commands(text);
    append_man_options(text);
    text_append(text, ".SH EXIT STATUS\n");
    for (size_t code = 0; code < COUNT_OF(help_exit_codes); code++)
        text_format(text, ".TP\n.B %zu\n%s\n", code, help_exit_codes[code]);
    text_append(text, ".SH ENVIRONMENT\n"
                      ".TP\n\\fBCC\\fR\nThe compiler for C files: gcc or clang.\n"
                      ".TP\n\\fBCXX\\fR\nThe compiler for C++ files: g++ or clang++.\n"
                      ".TP\n\\fBNO_COLOR\\fR\nIf set, output to a terminal has no colour.\n");
    append_man_examples(text);
    text_append(text, ".SH SEE ALSO\n.BR cc (1),\n.BR dot (1)\n");
}

void manual_append_markdown(Text *text) {
    text_append(text, "| Command | Purpose |\n|---|---|\n");
    for (const Command *each = commands; each->name != NULL; each++)
        text_format(text, "| `%s` | %s. |\n", help_usage(each), each->summary);
    text_append(text, "\n## Exit codes\n\n| Code | Meaning |\n|---|---|\n");
    for (size_t code = 0; code < COUNT_OF(help_exit_codes); code++)
        text_format(text, "| %zu | %s |\n", code, help_exit_codes[code]);
    text_append(text, "\n## Flags\n\n| Flag | Commands | Meaning |\n|---|---|---|\n");
    for (const Option *each = option_next(NULL, NULL); each; each = option_next(NULL, each))
        text_format(text, "| `%s` | %s | %s |\n", help_option_heading(each), takers_of(each, "all"),
                    help_option_meaning(each));
}
