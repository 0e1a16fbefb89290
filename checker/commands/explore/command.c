// picklock explore: reads commands from the terminal or a pipe, and answers each.
#include "base/limits.h"
#include "base/output_file.h"
#include "commands/command_line/command_table.h"
#include "commands/explore/saving.h"
#include "commands/explore/state_text.h"
#include "commands/explore/steering.h"

#include <ctype.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char spaces[] = " \t\r\n";

typedef struct Order {
    const char *name;
    const char *letter; // its short form
    const char *operand;
    const char *help;
    bool (*obey)(Session *session, const char *operand, Error *error);
    void (*act)(Session *session); // in its place, for one that cannot fail
} Order;

static bool read_number(const char *word, size_t *number) {
    char *end = NULL;
    *number = strtoull(word, &end, 10);
    return isdigit((unsigned char)*word) && *end == '\0';
}

static bool obey_number(Session *session, const char *word, Error *error) {
    const size_t count = session->moves.count;
    size_t number = 0;
    if (read_number(word, &number) && number >= 1 && number <= count)
        return steering_take(session, number - 1, error);
    if (count == 0) return error_set(error, ERROR_INPUT, "no move is possible; try undo");
    return error_set(error, ERROR_INPUT, "there is no move '%s'; give one number from 1 to %zu",
                     word, count);
}

// Where a thread has several steps, this takes the first that is not spurious.
static bool move_thread(Session *session, const char *word, bool flushes, Error *error) {
    const uint32_t count = session->machine->thread_count;
    size_t thread = 0;
    if (!read_number(word, &thread) || thread >= count)
        return error_set(error, ERROR_INPUT, "%s takes a thread from 0 to %u",
                         flushes ? "flush" : "step", count - 1);
    for (size_t index = 0; index < session->moves.count; index++) {
        const Step *step = &session->moves.items[index].step;
        if (step->thread == thread && (step->kind == STEP_FLUSH) == flushes && !step->is_spurious)
            return steering_take(session, index, error);
    }
    return error_set(error, ERROR_INPUT, "thread %zu %s", thread,
                     flushes ? "has nothing in a store buffer" : "cannot step now");
}

static bool obey_step(Session *session, const char *operand, Error *error) {
    return move_thread(session, operand, false, error);
}

static bool obey_flush(Session *session, const char *operand, Error *error) {
    return move_thread(session, operand, true, error);
}

static bool obey_undo(Session *session, const char *operand, Error *error) {
    size_t count = strcmp(operand, "all") == 0 ? SIZE_MAX : 1;
    if (*operand != '\0' && count == 1 && (!read_number(operand, &count) || count == 0))
        return error_set(error, ERROR_INPUT, "undo takes a count from 1, or 'all'");
    if (session->marks.count > 0) return steering_undo(session, count, error);
    state_text_say(session, STYLE_PLAIN, "There is nothing to undo.");
    return true;
}

static bool obey_run(Session *session, const char *operand, Error *error) {
    (void)operand;
    if (session->violation != PROPERTY_COUNT) {
        state_text_say(session, STYLE_PLAIN, "This state violates %s already.",
                       property_name(session->violation));
        return true;
    }
    limits_start(session->arguments->max_memory, session->arguments->timeout);
    const bool ok = steering_run(session, error);
    signal(SIGINT, SIG_DFL);
    return ok;
}

static bool obey_save(Session *session, const char *operand, Error *error) {
    if (!saving_write(session, operand, error)) return false;
    state_text_say(session, STYLE_PLAIN, "Saved %s.", operand);
    return true;
}

static void quit(Session *session) { session->has_quit = true; }

static void show_help(Session *session);

static const Order orders[] = {
    {"step", "s", "THREAD", "Let a thread take its next step", obey_step, NULL},
    {"flush", "f", "THREAD", "Move a thread's oldest buffered write to memory", obey_flush, NULL},
    {"undo", "u", "[N|all]", "Take back the last move or run, or the last N", obey_undo, NULL},
    {"run", "r", "", "Go to the nearest violation: exclusion, an assertion or a deadlock", obey_run,
     NULL},
    {"state", "p", "", "Show the state and the moves again", NULL, state_text_show},
    {"trace", "t", "", "Show the run so far", NULL, saving_show_trace},
    {"save", "w", "FILE", "Write the run as .json (for replay), .dot, .svg, .png, .pdf or .html",
     obey_save, NULL},
    {"help", "?", "", "Show this list", NULL, show_help},
    {"quit", "q", "", "Leave, as the end of input does", NULL, quit},
};

static void show_help(Session *session) {
    Text *output = &session->output;
    text_format(output, "     %-15s %s\n", "NUMBER", "Make that move");
    for (size_t index = 0; index < COUNT_OF(orders); index++) {
        const Order *order = &orders[index];
        text_format(output, "  %s, %-5s %-9s %s\n", order->letter, order->name, order->operand,
                    order->help);
    }
}

// Carries the line out and appends the answer to the session's output. The line is changed. A
// command that is refused changes nothing else.
static bool obey_line(Session *session, char *line, Error *error) {
    for (size_t length = strlen(line); length > 0 && strchr(spaces, line[length - 1]) != NULL;)
        line[--length] = '\0';
    char *word = line + strspn(line, spaces);
    if (*word == '\0' || *word == '#') return true;
    if (isdigit((unsigned char)*word)) return obey_number(session, word, error);
    char *end = word + strcspn(word, spaces);
    const char *operand = end + strspn(end, spaces);
    *end = '\0';
    for (size_t index = 0; index < COUNT_OF(orders); index++) {
        const Order *order = &orders[index];
        if (strcasecmp(word, order->name) != 0 && strcasecmp(word, order->letter) != 0) continue;
        if (*order->operand == '\0' && *operand != '\0')
            return error_set(error, ERROR_INPUT, "%s takes nothing after it", order->name);
        if (order->act != NULL) order->act(session);
        return order->act != NULL || order->obey(session, operand, error);
    }
    return error_set(error, ERROR_INPUT, "unknown command '%s'; type help for the list", word);
}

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
        const bool is_obeyed = obey_line(session, line, &error);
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
    state_text_say(session, STYLE_PLAIN, "%s: %u thread%s under %s. Type a move's number, or help.",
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
    steering_close(&session);
    source_release(&source);
    return code;
}
