#include "commands/command_line/dispatch.h"

#include "base/file_identity.h"
#include "base/limits.h"
#include "commands/command_line/help.h"
#include "commands/command_line/library.h"
#include "commands/command_line/outputs.h"
#include "commands/command_line/parse.h"
#include "commands/command_line/suggestion.h"
#include "frontend/source/language.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

static ExitCode refuse_command(const char *word) {
    Error error = {0};
    Suggestion suggestion = {.typed = word};
    for (const Command *each = commands; each->name != NULL; each++)
        suggestion_consider(&suggestion, each->name);
    suggestion_consider(&suggestion, "--help");
    suggestion_consider(&suggestion, "--version");
    if (language_ending_length(word) > 0)
        error_set(&error, ERROR_INPUT, "a command comes first, as in 'picklock check %s'", word);
    else
        suggestion_fail(&suggestion, "command", "see 'picklock --help'", &error);
    return error_report(&error);
}

// A command that checks one program knows it by its first file, and the others are its companions.
static bool resolve_locks(const Command *command, Arguments *arguments, Error *error) {
    const char **files = arguments->files.items;
    StringList *companions = &arguments->check.build.companions;
    for (size_t index = 0; index < command_lock_count(command, arguments->files.count); index++) {
        if (!library_resolve(&files[index], error)) return false;
        if (command->joins && index > 0) ARRAY_PUSH(companions, files[index]);
    }
    for (size_t index = 0; command->joins && index < companions->count; index++)
        for (size_t other = 0; other <= index; other++)
            if (file_is_same(companions->items[index],
                             other < index ? companions->items[other] : files[0]))
                return error_set(error, ERROR_INPUT, "%s is named twice", companions->items[index]);
    return true;
}

static ExitCode run_command(const Command *command, const char *const *words) {
    Arguments arguments;
    Error error = {0};
    ExitCode code = EXIT_NOTHING_FOUND;
    const bool parsed = parse_arguments(command, words, &arguments, &error);
    if (parsed && arguments.help) {
        help_print(command, stdout);
    } else if (parsed && resolve_locks(command, &arguments, &error) &&
               outputs_check(command, &arguments, &error)) {
        allocate_keep_reserve();
        limits_start(arguments.max_memory, arguments.timeout);
        code = command->run(&arguments);
    } else {
        code = error_report(&error);
    }
    arguments_release(&arguments);
    return code;
}

static bool asks_for_help(const char *word) {
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 || strcmp(word, "help") == 0;
}

static ExitCode run_words(const char *const *words) {
    if (words[0] == NULL) {
        help_print(NULL, stderr);
        return EXIT_BAD_INPUT;
    }
    if (strcmp(words[0], "--version") == 0) {
        puts(help_version);
        return EXIT_NOTHING_FOUND;
    }
    if (asks_for_help(words[0])) {
        const bool has_topic = words[1] != NULL && !asks_for_help(words[1]);
        const Command *topic = has_topic ? command_find(words[1]) : NULL;
        if (has_topic && topic == NULL) return refuse_command(words[1]);
        help_print(topic, stdout);
        return EXIT_NOTHING_FOUND;
    }
    const Command *command = command_find(words[0]);
    return command != NULL ? run_command(command, words + 1) : refuse_command(words[0]);
}

ExitCode dispatch(const char *const *words) {
    const ExitCode code = run_words(words);

    // A result that never arrived, on a full disk say, must not pass for success.
    errno = 0;
    if (fflush(stdout) == 0 && ferror(stdout) == 0) return code;
    if (code == EXIT_BAD_INPUT) return code; // the command has given its one error
    Error error = {0};
    error_set(&error, ERROR_INPUT, "cannot write to standard output: %s",
              strerror(errno != 0 ? errno : EIO));
    return error_report(&error);
}
