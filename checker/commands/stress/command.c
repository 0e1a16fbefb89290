// picklock stress: runs locks, or a program, on this machine's own threads: each at each thread
// count, one run at a time. Everything is built first, so that a faulty file is refused before any
// time is spent, and no compiler competes with a run.
#include "base/limits.h"
#include "commands/command_line/library.h"
#include "commands/command_line/outputs.h"
#include "commands/stress/executable.h"
#include "commands/stress/run.h"
#include "commands/stress/stress_report.h"
#include "frontend/source/resources.h"

#include <string.h>
#include <unistd.h>

typedef struct Stress {
    const Arguments *arguments;
    StringList paths;   // of the files that are run
    BuildOptions build; // of the next executable
    Builder builder;
    Measurements measurements;
} Stress;

// The file's name without folder or ending, unless another file would then have the same.
static const char *short_name(const StringList *paths, size_t index) {
    const char *path = paths->items[index];
    const char *name = path_last_part(path);
    bool is_ambiguous = strcmp(name, "pthread_mutex.c") == 0;
    for (size_t k = 0; k < paths->count; k++)
        is_ambiguous |= k != index && strcmp(path_last_part(paths->items[k]), name) == 0;
    if (is_ambiguous) return path;
    return intern_format("%.*s", (int)(strlen(name) - language_ending_length(name)), name);
}

// A lock takes no arguments, so after one the words that follow -- are more files.
static bool list_paths(Stress *stress, Error *error) {
    StringList *paths = &stress->paths;
    StringList *words = &stress->build.arguments;
    ARRAY_APPEND(paths, &stress->arguments->files);
    for (size_t k = 0; words->count > 0 && k < paths->count; k++)
        if (executable_role_of(&stress->builder, paths->items[k], &stress->build) != FILE_IS_LOCK)
            return true;
    for (size_t k = 0; k < words->count; k++) {
        if (!library_resolve(&words->items[k], error)) return false;
        ARRAY_PUSH(paths, words->items[k]);
    }
    words->count = 0;
    return true;
}

// Leaves the files that are run: the one with main(), or else each lock. The rest are linked with
// them.
static void set_companions_aside(Stress *stress) {
    StringList *paths = &stress->paths;
    FileRole *roles = allocate(paths->count, sizeof *roles);
    size_t counts[FILE_IS_PART + 1] = {0};
    for (size_t k = 0; paths->count > 1 && k < paths->count; k++)
        counts[roles[k] = executable_role_of(&stress->builder, paths->items[k], &stress->build)]++;
    const FileRole runs = counts[FILE_HAS_MAIN] > 0 ? FILE_HAS_MAIN : FILE_IS_LOCK;
    size_t kept = 0;
    for (size_t k = 0; k < paths->count; k++) {
        if (roles[k] == runs || counts[runs] == 0)
            paths->items[kept++] = paths->items[k];
        else
            ARRAY_PUSH(&stress->build.companions, paths->items[k]);
    }
    paths->count = kept;
    release(roles);
}

static bool is_comparison(const Stress *stress) {
    return stress->paths.count > 1 || __builtin_popcountll(stress->arguments->thread_counts) > 1;
}

// Adds a blank measurement, with its executable.
static bool plan_run(Stress *stress, const Source *source, const char *name, Error *error) {
    const Arguments *arguments = stress->arguments;
    const uint32_t threads = stress->build.threads;
    const bool is_bank = strcmp(arguments->workload, workload_name(WORKLOAD_BANK)) == 0;
    const bool is_limited = arguments->active != 0 && arguments->active < threads;
    Measurement measurement = {.file = intern(source->path),
                               .name = name,
                               .build = stress->builder.vectors->name,
                               .workload = is_bank ? WORKLOAD_BANK : WORKLOAD_COUNTER,
                               .threads = threads,
                               .active = is_limited ? arguments->active : threads,
                               .cores = limits_core_count(),
                               .ending = ENDING_CUT_SHORT,
                               .first_failure = -1};
    if (!executable_build(&stress->builder, source, &stress->build, &measurement, error))
        return false;
    ARRAY_PUSH(&stress->measurements, measurement);
    if (!measurement.is_program) return true;
    if (!is_comparison(stress) && arguments->plot == NULL && !arguments->csv &&
        arguments->active == 0)
        return true;
    return error_set(error, ERROR_INPUT,
                     "%s has main(), so run it alone: a second program, a list for -n, --active, "
                     "--csv and --plot are for locks",
                     source->path);
}

// A comparison leaves out the thread counts that a lock's THREAD_LIMIT forbids.
static bool plan_file(Stress *stress, const char *path, const char *name, Error *error) {
    Source source = {0};
    bool is_planned = source_load(&source, path, error);
    for (uint64_t left = stress->arguments->thread_counts; is_planned && left != 0;
         left &= left - 1) {
        stress->build.threads = (uint32_t)__builtin_ctzll(left) + 1;
        is_planned = plan_run(stress, &source, name, error);
        if (!is_planned && compiler_hit_thread_limit(error) && is_comparison(stress)) {
            fprintf(stderr, "picklock: left out: %s\n", error->message);
            error_release(error);
            is_planned = true;
        }
    }
    source_release(&source);
    return is_planned;
}

static bool plan_all(Stress *stress, Error *error) {
    set_companions_aside(stress);
    if (processor_is_weaker_than_x86())
        fputs("picklock: warning: this hardware is weaker than x86, so a lock that passes the "
              "check can still fail here, unless its memory orders were checked\n",
              stderr);
    for (size_t k = 0; k < stress->paths.count; k++)
        if (!plan_file(stress, stress->paths.items[k], short_name(&stress->paths, k), error))
            return false;
    if (stress->measurements.count == 0)
        return error_set(error, ERROR_INPUT, "nothing is left to run; give -n fewer threads");
    // The baseline of a comparison is linked with none of the user's files.
    stress->build.companions.count = 0;
    const char *baseline =
        intern_format("%s/harness/pthread_mutex.c", resource_folder(RESOURCE_RUNTIME));
    return !is_comparison(stress) || plan_file(stress, baseline, "pthread_mutex", error);
}

static bool run_one(const Stress *stress, Measurement *measurement, Error *error) {
    const Text *executable = &measurement->executable;
    const double seconds = stress->arguments->seconds;
    const char *input = intern_owned(build_options_input(&stress->build));
    Launch launch = {.executable = child_memory_file(executable->items, executable->count, error),
                     .input = child_memory_file(input, strlen(input), error),
                     .scoreboard = CHILD_NO_SCOREBOARD};
    ARRAY_PUSH(&launch.words, "stress");
    ARRAY_APPEND(&launch.words, &stress->build.arguments);
    ARRAY_PUSH(&launch.words, NULL);
    const bool has_run =
        launch.executable >= 0 && launch.input >= 0 &&
        (measurement->is_program ? program_run(&launch, seconds, measurement, error)
                                 : lock_run(launch, seconds, measurement, error));
    if (launch.executable >= 0) close(launch.executable);
    if (launch.input >= 0) close(launch.input);
    ARRAY_RELEASE(&launch.words);
    return has_run;
}

// Runs that an interrupt forestalls stay blank, and read as cut short.
static bool run_all(Stress *stress, Error *error) {
    const size_t count = stress->measurements.count;
    const bool shows_progress = count > 1 && isatty(STDERR_FILENO);
    bool has_run = true;
    for (size_t k = 0; has_run && k < count && !limits_reached(); k++) {
        if (shows_progress) fprintf(stderr, "\rrun %zu of %zu", k + 1, count);
        has_run = run_one(stress, &stress->measurements.items[k], error);
    }
    if (shows_progress) fprintf(stderr, "\r%24s\r", "");
    return has_run;
}

static bool check_active(const Arguments *arguments, Error *error) {
    const uint32_t most = MAX_THREADS - (uint32_t)__builtin_clzll(arguments->thread_counts);
    return arguments->active <= most ||
           error_set(error, ERROR_INPUT, "--active %u is more than the %u threads of -n",
                     arguments->active, most);
}

static bool report(const Arguments *arguments, const Measurements *measurements, Error *error) {
    Outputs outputs = {0};
    const Terminal terminal = terminal_for(stdout);
    if (arguments->json)
        stress_json(&outputs.text, measurements);
    else if (arguments->csv)
        stress_csv(&outputs.text, measurements);
    else
        stress_text(&outputs.text, &terminal, measurements);
    if (arguments->plot != NULL) stress_plot(&outputs.plot, measurements);
    return outputs_deliver(&outputs, arguments, error);
}

// A name with no ending, such as /dev/stdout, promises no other format.
static bool check_plot_name(const char *path, Error *error) {
    const char *ending = path != NULL ? strrchr(path, '.') : NULL;
    if (ending == NULL || strchr(ending, '/') != NULL || strcasecmp(ending, ".svg") == 0)
        return true;
    return error_set(error, ERROR_INPUT,
                     "--plot writes only SVG, which is not what the name %s says; give a name "
                     "that ends in .svg",
                     path);
}

ExitCode stress_command(const Arguments *arguments) {
    Error error = {0};
    Stress stress = {.arguments = arguments,
                     .build = build_options_copy(&arguments->check.build),
                     .builder = {.vectors = processor_choose_build(arguments->build, &error)}};
    const bool ok = stress.builder.vectors != NULL && check_plot_name(arguments->plot, &error) &&
                    check_active(arguments, &error) && list_paths(&stress, &error) &&
                    plan_all(&stress, &error) && run_all(&stress, &error) &&
                    report(arguments, &stress.measurements, &error);
    const ExitCode code = ok ? measurements_exit_code(&stress.measurements) : error_report(&error);
    measurements_release(&stress.measurements);
    text_release(&stress.builder.harness);
    build_options_release(&stress.build);
    ARRAY_RELEASE(&stress.paths);
    return code;
}
