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
#include "report/dot/picture.h"

#include <errno.h>
#include <fts.h>
#include <stdio.h>

enum { BATCH_SIZE = 256 };

// One file, and the answer to it.
typedef struct Entry {
    const char *path;
    Error error; // already set for a folder that cannot be read or has no tests
    Text text;
    Text graph;
    bool has_forbidden_outcome;
} Entry;

typedef ARRAY(Entry) Suite;

typedef struct Batch {
    const Arguments *arguments;
    Entry *entries;
    size_t count;
    atomic_size_t taken;
} Batch;

static void add_failure(Suite *suite, const char *folder, const char *reason) {
    Entry entry = {.path = intern(folder)};
    error_set(&entry.error, ERROR_INPUT, "%s: %s", folder, reason);
    ARRAY_PUSH(suite, entry);
}

static int by_name(const FTSENT **one, const FTSENT **other) {
    return strcmp((*one)->fts_name, (*other)->fts_name);
}

// Adds the file, or each *.litmus below the folder in order of name. Hidden names and links to
// folders are passed over.
static void suite_add(Suite *suite, const char *path) {
    const size_t before = suite->count;
    FTS *walk = fts_open((char *[]){(char *)path, NULL}, FTS_PHYSICAL | FTS_COMFOLLOW | FTS_NOCHDIR,
                         by_name);
    for (FTSENT *found; walk != NULL && (found = fts_read(walk)) != NULL;) {
        const bool is_named = found->fts_level == FTS_ROOTLEVEL;
        if (!is_named && found->fts_name[0] == '.')
            fts_set(walk, found, FTS_SKIP);
        else if (found->fts_info == FTS_DNR)
            add_failure(suite, found->fts_path, strerror(found->fts_errno));
        else if (found->fts_info != FTS_D && found->fts_info != FTS_DP &&
                 (is_named || path_has_ending(found->fts_name, ".litmus")))
            ARRAY_PUSH(suite, (Entry){.path = intern(found->fts_path)});
    }
    if (suite->count == before)
        add_failure(suite, path,
                    walk != NULL ? "this folder has no .litmus files" : strerror(errno));
    if (walk != NULL) fts_close(walk);
}

static const MemoryModel *model_of(const Arguments *arguments) {
    return arguments->check.models.items[0];
}

static void run_natively(const Arguments *arguments, const Tally *allowed, Entry *entry) {
    const LitmusTest *test = allowed->test;
    const MemoryModel *memory = model_of(arguments);
    Tally on_x86 = {.test = test};
    Tally seen = {.test = test};
    if ((memory == memory_model_of_x86() ||
         outcomes_find(memory_model_of_x86(), &arguments->check, &on_x86, NULL, &entry->error)) &&
        native_run(arguments->seconds, &seen, &entry->error)) {
        entry->has_forbidden_outcome =
            litmus_report_histogram(&entry->text, memory, allowed, &seen);
        const uint32_t cores = limits_core_count();
        if (cores < test->threads.count)
            fprintf(
                stderr,
                "picklock: note: %zu threads share %u core%s, so outcomes that need them all to "
                "run at once will not show\n",
                test->threads.count, cores, plural(cores));
        if (limits_reached())
            error_set(&entry->error, ERROR_UNFINISHED, "%s: %s during the native run", test->path,
                      limits_describe(limits_stop_reason()));
    }
    tally_release(&on_x86);
    tally_release(&seen);
}

static void answer(const Arguments *arguments, Entry *entry) {
    const MemoryModel *memory = model_of(arguments);
    Source source = {0};
    LitmusTest test = {0};
    Tally allowed = {.test = &test};
    Trace *witness = NULL;
    if (source_load(&source, entry->path, &entry->error) &&
        litmus_read(&source, &test, &entry->error) &&
        outcomes_find(memory, &arguments->check, &allowed, arguments->dot != NULL ? &witness : NULL,
                      &entry->error)) {
        litmus_report_outcomes(&entry->text, &allowed);
        if (arguments->dot != NULL) litmus_report_dot(&entry->graph, memory, &allowed, witness);
        if (arguments->native) run_natively(arguments, &allowed, entry);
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
            answer(batch->arguments, &batch->entries[index]);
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
static ExitCode deliver(const Arguments *arguments, Entry *entry, Error *output_error) {
    ExitCode code = entry->has_forbidden_outcome ? EXIT_VIOLATION : EXIT_NOTHING_FOUND;
    if (output_error->message == NULL && output_print(&entry->text, output_error) &&
        entry->graph.count > 0)
        picture_write(arguments->dot, entry->path, &entry->graph, output_error);
    if (entry->error.message != NULL) code = exit_code_graver(code, error_report(&entry->error));
    text_release(&entry->text);
    text_release(&entry->graph);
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
            code = exit_code_graver(code, deliver(arguments, &batch.entries[index], &error));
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
    return !arguments->native || native_is_possible ||
           error_set(error, ERROR_INPUT,
                     "--native runs x86 instructions, so it needs an x86-64 processor");
}

ExitCode litmus_command(const Arguments *arguments) {
    Suite suite = {0};
    for (size_t index = 0; index < arguments->files.count; index++)
        suite_add(&suite, arguments->files.items[index]);
    Error error = {0};
    const ExitCode code = check_request(arguments, &suite, &error) ? run_suite(arguments, &suite)
                                                                   : error_report(&error);
    for (size_t index = 0; index < suite.count; index++) error_release(&suite.items[index].error);
    ARRAY_RELEASE(&suite);
    return code;
}
