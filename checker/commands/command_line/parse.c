#include "commands/command_line/parse.h"

#include "commands/command_line/option_value.h"
#include "commands/command_line/suggestion.h"

#include <string.h>

typedef struct Parser {
    const Command *command;
    const char *const *next;
    const Option *format; // the one of --json and its kin that was given
    Arguments *arguments;
    Error *error;
} Parser;

static const Option *find_option(const Command *command, const char *name) {
    for (const Option *each = option_next(command, NULL); each; each = option_next(command, each))
        if (strcmp(each->name, name) == 0 ||
            (each->long_name && strcmp(each->long_name, name) == 0))
            return each;
    return NULL;
}

static bool fail_on_flag(const Parser *parser, const char *name) {
    const Command *command = parser->command;
    if (find_option(NULL, name) != NULL)
        return error_set(parser->error, ERROR_INPUT,
                         "%s does not apply to %s; see 'picklock %s --help'", name, command->name,
                         command->name);
    Suggestion suggestion = {.typed = name};
    for (const Option *each = option_next(command, NULL); each; each = option_next(command, each)) {
        suggestion_consider(&suggestion, each->name);
        if (each->long_name != NULL) suggestion_consider(&suggestion, each->long_name);
    }
    const char *advice = intern_format("see 'picklock %s --help'", command->name);
    return suggestion_fail(&suggestion, "flag", advice, parser->error);
}

static bool take_switch(Parser *parser, const Option *option, const char *attached) {
    if (attached != NULL)
        return error_set(parser->error, ERROR_INPUT, "%s takes no value", option->name);
    if (option->kind == OPTION_FORMAT) {
        if (parser->format != NULL && parser->format != option)
            return error_set(parser->error, ERROR_INPUT, "choose one of %s and %s",
                             parser->format->name, option->name);
        parser->format = option;
    }
    return option_apply(option, "", parser->arguments, parser->error);
}

static bool take_value(Parser *parser, const Option *option, const char *attached) {
    const char *value = attached;
    // "--dot --json" lacks a value: it must not write a file named "--json".
    if (value == NULL && *parser->next != NULL && !string_starts_with(*parser->next, "--"))
        value = *parser->next++;
    if (value == NULL || (*value == '\0' && option->kind != OPTION_TEXT))
        return error_set(parser->error, ERROR_INPUT, "%s needs a value: %s %s", option->name,
                         option->name, option->argument);
    return option_apply(option, value, parser->arguments, parser->error);
}

// Only a one-letter flag that takes a value may have it attached: "-html" is not "-h tml".
static size_t length_of_name(const Command *command, const char *word) {
    const char letter[] = {word[0], word[1], '\0'};
    const Option *option = find_option(command, letter);
    return option != NULL && option->argument != NULL ? strlen(letter) : strcspn(word, "=");
}

static bool take_flag(Parser *parser, const char *word) {
    const size_t length = length_of_name(parser->command, word);
    const char *attached = word[length] == '\0' ? NULL : word + length + (word[length] == '=');
    const char *name = intern_format("%.*s", (int)length, word);
    const Option *option = find_option(parser->command, name);
    if (option == NULL) return fail_on_flag(parser, name);
    return option->argument == NULL ? take_switch(parser, option, attached)
                                    : take_value(parser, option, attached);
}

static bool apply_presets(const Command *command, Arguments *arguments, Error *error) {
    for (const Option *each = option_next(command, NULL); each; each = option_next(command, each))
        if (each->preset != NULL && !option_apply(each, each->preset, arguments, error))
            return false;
    arguments->check.build.has_default_threads = true;
    return true;
}

static bool check_operand_count(const Command *command, const Arguments *arguments, Error *error) {
    const size_t wanted = command_operand_count(command);
    const size_t given = arguments->files.count;
    if (given < wanted)
        return error_set(error, ERROR_INPUT, "%s needs %s; see 'picklock %s --help'", command->name,
                         operand_placeholders[command->operands[given]], command->name);
    if (given > wanted && !command->repeats)
        return error_set(error, ERROR_INPUT,
                         "'%s' is one argument too many; see 'picklock %s --help'",
                         arguments->files.items[wanted], command->name);
    return true;
}

bool parse_arguments(const Command *command, const char *const *words, Arguments *arguments,
                     Error *error) {
    *arguments = (Arguments){0};
    if (!apply_presets(command, arguments, error)) return false;
    Parser parser = {.command = command, .next = words, .arguments = arguments, .error = error};
    bool takes_flags = true;
    while (*parser.next != NULL && !arguments->help) {
        const char *word = *parser.next++;
        // What follows -- is first taken for the operands that are still lacking.
        if (!takes_flags && command->takes_arguments &&
            arguments->files.count >= command_operand_count(command))
            ARRAY_PUSH(&arguments->check.build.arguments, word);
        else if (!takes_flags || word[0] != '-' || word[1] == '\0')
            ARRAY_PUSH(&arguments->files, word);
        else if (strcmp(word, "--") == 0)
            takes_flags = false;
        else if (!take_flag(&parser, word))
            return false;
    }
    if (arguments->help) return true;
    arguments->check.build.keeps_dead_locals = arguments->check.no_reduce;
    if (arguments->check.seed != 0 && arguments->check.random_seconds <= 0)
        return error_set(error, ERROR_INPUT, "--seed has no effect without --random SECONDS");
    return check_operand_count(command, arguments, error);
}

void arguments_release(Arguments *arguments) {
    ARRAY_RELEASE(&arguments->files);
    build_options_release(&arguments->check.build);
    *arguments = (Arguments){0};
}
