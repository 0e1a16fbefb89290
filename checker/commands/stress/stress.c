// First each executable is built, with a blank measurement beside it; then each is run.
#include "commands/stress/stress.h"

#include "base/limits.h"
#include "commands/stress/child.h"
#include "commands/stress/executable.h"
#include "commands/stress/lock_run.h"
#include "commands/stress/program_run.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

typedef struct Plan {
    const StressOptions *options;
    Builder builder;
    ARRAY(Text) executables; // one for each measurement
    Measurements *measurements;
} Plan;

static bool is_comparison(const StressOptions *options) {
    return options->files.count > 1 || __builtin_popcountll(options->arguments->thread_counts) > 1;
}

static bool plan_run(Plan *plan, const StressFile *file, const Source *source, uint32_t threads,
                     Error *error) {
    const StressOptions *options = plan->options;
    const Arguments *arguments = options->arguments;
    const bool is_bank = strcmp(arguments->workload, workload_name(WORKLOAD_BANK)) == 0;
    const bool is_limited = arguments->active != 0 && arguments->active < threads;
    Measurement measurement = {.file = file->path,
                               .name = file->name,
                               .build = options->vectors->name,
                               .workload = is_bank ? WORKLOAD_BANK : WORKLOAD_COUNTER,
                               .threads = threads,
                               .active = is_limited ? arguments->active : threads,
                               .cores = limits_core_count(),
                               .ending = ENDING_CUT_SHORT,
                               .first_failure = -1};
    BuildOptions build = options->build;
    build.threads = threads;
    if (file == &options->baseline) build.companions = (StringList){0};
    Text executable = {0};
    if (!executable_build(&plan->builder, source, &build, measurement.active > measurement.cores,
                          &executable, &measurement.is_program, error))
        return false;
    ARRAY_PUSH(&plan->executables, executable);
    ARRAY_PUSH(plan->measurements, measurement);
    if (!measurement.is_program) return true;
    if (!is_comparison(options) && arguments->plot == NULL && !arguments->csv &&
        arguments->active == 0)
        return true;
    return error_set(error, ERROR_INPUT,
                     "%s has main(), so run it alone: a second program, a list for -n, --active, "
                     "--csv and --plot are for locks",
                     file->path);
}

static bool plan_file(Plan *plan, const StressFile *file, Error *error) {
    const StressOptions *options = plan->options;
    Source source = {0};
    bool is_planned = source_load(&source, file->path, error);
    for (uint64_t left = options->arguments->thread_counts; is_planned && left != 0;
         left &= left - 1) {
        is_planned = plan_run(plan, file, &source, (uint32_t)__builtin_ctzll(left) + 1, error);
        if (!is_planned && compiler_hit_thread_limit(error) && is_comparison(options)) {
            fprintf(stderr, "picklock: left out: %s\n", error->message);
            error_release(error);
            is_planned = true;
        }
    }
    source_release(&source);
    return is_planned;
}

static bool plan_all(Plan *plan, Error *error) {
    const StressOptions *options = plan->options;
    for (size_t k = 0; k < options->files.count; k++)
        if (!plan_file(plan, &options->files.items[k], error)) return false;
    if (plan->executables.count == 0)
        return error_set(error, ERROR_INPUT, "nothing is left to run; give -n fewer threads");
    return !is_comparison(options) || plan_file(plan, &options->baseline, error);
}

static bool run_one(const Text *executable, const StressOptions *options, Measurement *measurement,
                    Error *error) {
    char *input = build_options_input(&options->build);
    Launch launch = {.executable = child_memory_file(executable->items, executable->count, error),
                     .input = child_memory_file(input, strlen(input), error),
                     .scoreboard = CHILD_NO_SCOREBOARD};
    ARRAY_PUSH(&launch.words, "stress");
    ARRAY_APPEND(&launch.words, &options->build.arguments);
    ARRAY_PUSH(&launch.words, NULL);
    const bool has_run =
        launch.executable >= 0 && launch.input >= 0 &&
        (measurement->is_program
             ? program_run(&launch, options->arguments->seconds, measurement, error)
             : lock_run(launch, options->arguments->seconds, measurement, error));
    if (launch.executable >= 0) close(launch.executable);
    if (launch.input >= 0) close(launch.input);
    ARRAY_RELEASE(&launch.words);
    release(input);
    return has_run;
}

// Runs that an interrupt forestalls stay blank, and read as cut short.
static bool run_all(const Plan *plan, Error *error) {
    const size_t count = plan->executables.count;
    const bool shows_progress = count > 1 && isatty(STDERR_FILENO);
    bool has_run = true;
    for (size_t k = 0; has_run && k < count && !limits_reached(); k++) {
        if (shows_progress) fprintf(stderr, "\rrun %zu of %zu", k + 1, count);
        has_run = run_one(&plan->executables.items[k], plan->options, &plan->measurements->items[k],
                          error);
    }
    if (shows_progress) fprintf(stderr, "\r%24s\r", "");
    return has_run;
}

bool stress_run(const StressOptions *options, Measurements *measurements, Error *error) {
    Plan plan = {
        .options = options, .builder = {.vectors = options->vectors}, .measurements = measurements};
    const bool has_run = plan_all(&plan, error) && run_all(&plan, error);
    for (size_t k = 0; k < plan.executables.count; k++) text_release(&plan.executables.items[k]);
    ARRAY_RELEASE(&plan.executables);
    text_release(&plan.builder.harness);
    return has_run;
}
