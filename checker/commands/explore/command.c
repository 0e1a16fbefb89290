// picklock explore: reads commands from the terminal or a pipe, and answers each.
#include "base/limits.h"
#include "base/output_file.h"
#include "commands/command_line/command_table.h"
#include "commands/explore/prompt.h"
#include "commands/explore/state_text.h"
#include "commands/explore/steering.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool print_output(Session *session, Error *error) {
    const bool is_printed = output_print(&session->output, error);
    text_release(&session->output);
    return is_printed;
}

// A piped command is shown after the prompt, so that the output reads as it would in a terminal.
static void echo(Session *session, char *line) {
    line[strcspn(line, "\r\n")] = '\0';
    terminal_append_safe(&session->output, line);
    text_append_char(&session->output, '\n');
}

// A slip at the keyboard is no failure, but a script with a bad command must not pass.
static ExitCode converse(Session *session) {
    static const char byte_order_mark[] = "\xef\xbb\xbf";
    const bool is_piped = isatty(STDIN_FILENO) == 0;
    ExitCode code = EXIT_NOTHING_FOUND;
    Error broken = {0};
    char *buffer = NULL;
    size_t size = 0;
    while (!session->has_quit && broken.message == NULL) {
        text_append(&session->output, "> ");
        if (!print_output(session, &broken)) break;
        if (getline(&buffer, &size, stdin) < 0) {
            text_append_char(&session->output, '\n');
            break;
        }
        char *line =
            buffer + (string_starts_with(buffer, byte_order_mark) ? strlen(byte_order_mark) : 0);
        if (is_piped) echo(session, line);
        Error error = {0};
        const bool is_obeyed = prompt_obey(session, line, &error);
        print_output(session, &broken);
        const ExitCode failure = is_obeyed ? EXIT_NOTHING_FOUND : error_report(&error);
        if (is_piped && !is_obeyed) code = failure;
    }
    free(buffer);
    if (broken.message != NULL || !print_output(session, &broken)) return error_report(&broken);
    return code == EXIT_NOTHING_FOUND && session->has_met_violation ? EXIT_VIOLATION : code;
}

static ExitCode explore(Session *session) {
    // The limits apply to each search, and at the prompt Ctrl-C ends the program.
    limits_lift();
    signal(SIGINT, SIG_DFL);
    const uint32_t threads = session->machine->thread_count;
    session_say(session, STYLE_PLAIN, "%s: %u thread%s under %s. Type a move's number, or help.",
                session->path, threads, plural(threads),
                schedule_world(&session->schedule)->memory.model->name);
    state_text_show(session);
    return converse(session);
}

ExitCode explore_command(const Arguments *arguments) {
    Error error = {0};
    Source source = {0};
    if (!source_load(&source, arguments->files.items[0], &error)) return error_report(&error);
    Session session;
    const ExitCode code = steering_open(&session, &source, arguments, &error)
                              ? explore(&session)
                              : error_report(&error);
    session_close(&session);
    source_release(&source);
    return code;
}
