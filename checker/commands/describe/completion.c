// `_picklock_table QUESTION` prints lines of the form "word:description". The questions are
// "commands", "COMMAND flags", "COMMAND operands" and "COMMAND FLAG"; the last two are answered
// by one line, "kind:words".
#include "commands/describe/formats.h"

#include "commands/command_line/library.h"
#include "commands/command_line/option_value.h"
#include "frontend/source/resources.h"

#include <string.h>

static const char table_marker[] = "# The table goes here.\n";

static void append_line(Text *text, const char *word, const char *description) {
    text_format(text, " \\\n        '%s:", word);
    for (; *description != '\0'; description++) {
        if (*description == '\'')
            text_append(text, "'\\''");
        else
            text_append_char(text, *description);
    }
    text_append_char(text, '\'');
}

static void append_value_answer(Text *text, const Command *command, const Option *option) {
    text_format(text, "    '%s %s'", command->name, option->name);
    if (option->long_name != NULL)
        text_format(text, " | '%s %s'", command->name, option->long_name);
    const char *kind = "text";
    if (option_choice(option, 0) != NULL) kind = option->is_list ? "list" : "words";
    if (option->kind == OPTION_FOLDER) kind = "folder";
    if (option->kind == OPTION_OUTPUT || option->kind == OPTION_C_OUTPUT) kind = "file";
    text_format(text, ") echo '%s:%s' ;;\n", kind, option_choices(option, " ", " "));
}

static void append_operand_answer(Text *text, const Command *command, const StringList *locks) {
    const OperandKind kind = command->operands[0];
    text_format(text, "    '%s operands') echo '", command->name);
    if (kind == OPERAND_FORMAT) {
        text_append(text, "words:");
        for (size_t index = 0; index < COUNT_OF(describe_formats); index++)
            text_format(text, "%s ", describe_formats[index]);
    } else {
        text_append(text, kind == OPERAND_NONE ? "text:" : "file:");
    }
    for (size_t index = 0; kind == OPERAND_LOCK && index < locks->count; index++) {
        const char *name = locks->items[index];
        if (name[strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789_-")] == '\0')
            text_format(text, "%s ", name);
    }
    text_append(text, "' ;;\n");
}

static void append_command(Text *text, const Command *command, const StringList *locks) {
    text_format(text, "    '%s flags') printf '%%s\\n'", command->name);
    for (const Option *each = option_next(command, NULL); each; each = option_next(command, each)) {
        append_line(text, each->name, each->help);
        if (each->long_name != NULL) append_line(text, each->long_name, each->help);
    }
    text_append(text, " ;;\n");
    for (const Option *each = option_next(command, NULL); each; each = option_next(command, each))
        if (each->argument != NULL) append_value_answer(text, command, each);
    append_operand_answer(text, command, locks);
}

static void append_table(Text *text, const StringList *locks) {
    text_append(text, "_picklock_table() {\n    case $1 in\n    commands) printf '%s\\n'");
    for (const Command *each = commands; each->name != NULL; each++)
        append_line(text, each->name, each->summary);
    append_line(text, "--help", "List the commands");
    append_line(text, "--version", "Print the version");
    text_append(text, " ;;\n");
    for (const Command *each = commands; each->name != NULL; each++)
        append_command(text, each, locks);
    text_append(text, "    esac\n}\n");
}

static bool fill_in(Text *text, const Source *script, const StringList *locks, Error *error) {
    const char *start = text_string(&script->text);
    const char *marker = strstr(start, table_marker);
    if (marker == NULL) return error_set(error, ERROR_INPUT, "%s is damaged", script->path);
    text_append_bytes(text, start, (size_t)(marker - start));
    append_table(text, locks);
    text_append(text, marker + strlen(table_marker));
    return true;
}

bool completion_append(Text *text, const char *shell, Error *error) {
    const char *path =
        intern_format("%s/completion/picklock.%s", resource_folder(RESOURCE_RUNTIME), shell);
    Source script = {0};
    StringList locks = {0};
    const bool ok = source_load(&script, path, error) && library_names(&locks, error) &&
                    fill_in(text, &script, &locks, error);
    ARRAY_RELEASE(&locks);
    source_release(&script);
    return ok;
}
