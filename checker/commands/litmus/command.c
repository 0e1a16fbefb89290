// picklock litmus: answers each test in the order given. Jobs share a batch of files between them,
// and the batch is printed when all are done. A file that fails does not stop the others.
#include "base/limits.h"
#include "base/output_file.h"
#include "base/team.h"
#include "commands/command_line/command_table.h"
#include "commands/litmus/litmus_report.h"
#include "commands/litmus/native.h"
#include "commands/litmus/outcomes.h"
#include "commands/litmus/reader.h"
#include "commands/litmus/suite.h"
#include "report/dot/picture.h"

#include <stdio.h>

enum { BATCH_SIZE = 256 };

typedef struct Reply {
    Text text;
    Text graph;
    bool has_forbidden_outcome;
} Reply;

typedef struct Batch {
    const Arguments *arguments;
    SuiteEntry *entries;
    size_t count;
    atomic_size_t taken;
    Reply replies[BATCH_SIZE];
} Batch;

static const MemoryModel *model_of(const Arguments *arguments) {
    return arguments->check.models.items[0];
}

static bool run_natively(const Arguments *arguments, const LitmusTest *test, const Tally *allowed,
                         Reply *reply, Error *error) {
    const MemoryModel *memory = model_of(arguments);
    Tally on_x86 = {0};
    Tally seen = {0};
    const bool ok =
        (memory == memory_model_of_x86() ||
         outcomes_find(test, memory_model_of_x86(), &arguments->check, &on_x86, NULL, error)) &&
        native_run(test, arguments->seconds, &seen, error);
    if (ok)
        reply->has_forbidden_outcome =
            litmus_report_histogram(&reply->text, test, memory, allowed, &seen);
    const uint32_t cores = limits_core_count();
    if (ok && cores < test->threads.count)
        fprintf(
            stderr,
            "picklock: note: %zu threads share %u core%s, so outcomes that need them all to run at "
            "once will not show\n",
            test->threads.count, cores, plural(cores));
    tally_release(&on_x86);
    tally_release(&seen);
    if (!ok || !limits_reached()) return ok;
    return error_set(error, ERROR_UNFINISHED, "%s: %s during the native run", test->path,
                     limits_describe(limits_stop_reason()));
}

static void answer(const Arguments *arguments, SuiteEntry *entry, Reply *reply) {
    const MemoryModel *memory = model_of(arguments);
    Source source = {0};
    LitmusTest test = {0};
    Tally allowed = {0};
    Trace *witness = NULL;
    if (source_load(&source, entry->path, &entry->error) &&
        litmus_read(&source, &test, &entry->error) &&
        outcomes_find(&test, memory, &arguments->check, &allowed,
                      arguments->dot != NULL ? &witness : NULL, &entry->error)) {
        litmus_report_outcomes(&reply->text, &test, &allowed);
        if (arguments->dot != NULL)
            litmus_report_dot(&reply->graph, &test, memory, &allowed, witness);
        if (arguments->native) run_natively(arguments, &test, &allowed, reply, &entry->error);
    }
    trace_destroy(witness);
    tally_release(&allowed);
    litmus_test_release(&test);
    source_release(&source);
}

static void answer_some(void *context, uint32_t job) {
    (void)job;
    Batch *batch = context;
    while (!limits_reached()) {
        const size_t index = batch->taken++;
        if (index >= batch->count) return;
        if (batch->entries[index].error.message == NULL)
            answer(batch->arguments, &batch->entries[index], &batch->replies[index]);
    }
}

// Gives how many were begun, which is all unless a limit was reached.
static size_t answer_all(Batch *batch) {
    const uint32_t wanted = batch->arguments->check.jobs;
    size_t jobs = wanted != 0 ? wanted : limits_core_count();
    if (jobs > batch->count) jobs = batch->count;
    if (!team_run(jobs < MAX_JOBS ? (uint32_t)jobs : MAX_JOBS, answer_some, batch))
        answer_some(batch, 0);
    const size_t taken = batch->taken;
    return taken < batch->count ? taken : batch->count;
}

// `output_error` is set if results can no longer be written.
static ExitCode deliver(const Arguments *arguments, SuiteEntry *entry, Reply *reply,
                        Error *output_error) {
    ExitCode code = reply->has_forbidden_outcome ? EXIT_VIOLATION : EXIT_NOTHING_FOUND;
    if (output_error->message == NULL && output_print(&reply->text, output_error) &&
        reply->graph.count > 0)
        picture_write(arguments->dot, entry->path, &reply->graph, output_error);
    if (entry->error.message != NULL) code = exit_code_graver(code, error_report(&entry->error));
    text_release(&reply->text);
    text_release(&reply->graph);
    return code;
}

static ExitCode run_suite(const Arguments *arguments, const Suite *suite) {
    // A native run wants the cores to itself.
    const size_t most = arguments->native ? 1 : BATCH_SIZE;
    ExitCode code = EXIT_NOTHING_FOUND;
    Error error = {0};
    size_t done = 0;
    while (done < suite->count && error.message == NULL && !limits_reached()) {
        const size_t left = suite->count - done;
        Batch batch = {.arguments = arguments,
                       .entries = &suite->items[done],
                       .count = left < most ? left : most};
        const size_t begun = answer_all(&batch);
        for (size_t index = 0; index < begun; index++)
            code = exit_code_graver(
                code, deliver(arguments, &batch.entries[index], &batch.replies[index], &error));
        done += begun;
    }
    if (done < suite->count)
        error_set(&error, ERROR_UNFINISHED, "%s; %zu of %zu tests were not begun",
                  limits_describe(limits_stop_reason()), suite->count - done, suite->count);
    return error.message != NULL ? exit_code_graver(code, error_report(&error)) : code;
}

static bool check_request(const Arguments *arguments, const Suite *suite, Error *error) {
    if (arguments->dot != NULL && suite->count > 1)
        return error_set(error, ERROR_INPUT, "--dot draws one test, but %zu were given",
                         suite->count);
    if (model_of(arguments)->heeds_orders)
        return error_set(error, ERROR_INPUT,
                         "x86 instructions have no meaning under %s; choose another model",
                         model_of(arguments)->name);
    return !arguments->native || native_check(error);
}

ExitCode litmus_command(const Arguments *arguments) {
    Suite suite = {0};
    for (size_t index = 0; index < arguments->files.count; index++)
        suite_add(&suite, arguments->files.items[index]);
    Error error = {0};
    const ExitCode code = check_request(arguments, &suite, &error) ? run_suite(arguments, &suite)
                                                                   : error_report(&error);
    suite_release(&suite);
    return code;
}
