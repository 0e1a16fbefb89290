// picklock stress: runs locks, or a program, on this machine's own threads.
#include "commands/command_line/command_table.h"
#include "commands/command_line/library.h"
#include "commands/command_line/outputs.h"
#include "commands/stress/executable.h"
#include "commands/stress/stress.h"
#include "commands/stress/stress_report.h"
#include "frontend/source/resources.h"

#include <string.h>

// The file's name without folder or ".c", unless another file would then have the same.
static const char *short_name(const StringList *paths, size_t index) {
    const char *path = paths->items[index];
    const char *name = path_last_part(path);
    bool is_ambiguous = strcmp(name, "pthread_mutex.c") == 0;
    for (size_t k = 0; k < paths->count; k++)
        is_ambiguous |= k != index && strcmp(path_last_part(paths->items[k]), name) == 0;
    if (is_ambiguous) return path;
    return intern_format("%.*s", (int)strlen(name) - (string_ends_with(name, ".c") ? 2 : 0), name);
}

// A lock takes no arguments, so after one the words that follow -- are more files.
static bool list_paths(const Arguments *arguments, StressOptions *options, StringList *paths,
                       Error *error) {
    ARRAY_APPEND(paths, &arguments->files);
    StringList *words = &options->build.arguments;
    for (size_t k = 0; words->count > 0 && k < paths->count; k++)
        if (executable_role_of(options->vectors, paths->items[k], &options->build) != FILE_IS_LOCK)
            return true;
    for (size_t k = 0; k < words->count; k++) {
        ARRAY_PUSH(paths, words->items[k]);
        if (!library_resolve(&paths->items[paths->count - 1], error)) return false;
    }
    *words = (StringList){0};
    return true;
}

// Leaves in `paths` the files that are run: the one with main(), or else each lock. The rest are
// linked with them.
static void set_companions_aside(StringList *paths, StressOptions *options) {
    FileRole *roles = allocate(paths->count, sizeof *roles);
    size_t counts[FILE_IS_PART + 1] = {0};
    for (size_t k = 0; paths->count > 1 && k < paths->count; k++)
        counts[roles[k] = executable_role_of(options->vectors, paths->items[k], &options->build)]++;
    const FileRole runs = counts[FILE_HAS_MAIN] > 0 ? FILE_HAS_MAIN : FILE_IS_LOCK;
    size_t kept = 0;
    for (size_t k = 0; k < paths->count; k++) {
        if (roles[k] == runs || counts[runs] == 0)
            paths->items[kept++] = paths->items[k];
        else
            ARRAY_PUSH(&options->build.companions, paths->items[k]);
    }
    paths->count = kept;
    release(roles);
}

static void list_files(const StringList *paths, StressOptions *options) {
    for (size_t k = 0; k < paths->count; k++)
        ARRAY_PUSH(&options->files, (StressFile){paths->items[k], short_name(paths, k)});
    const char *baseline =
        intern_format("%s/harness/pthread_mutex.c", resource_folder(RESOURCE_RUNTIME));
    options->baseline = (StressFile){baseline, "pthread_mutex"};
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
    StressOptions options = {.arguments = arguments,
                             .build = arguments->check.build,
                             .vectors = processor_choose_build(arguments->build, &error)};
    StringList paths = {0};
    options.build.companions = (StringList){0};
    ARRAY_APPEND(&options.build.companions, &arguments->check.build.companions);
    const bool is_valid = options.vectors != NULL && check_plot_name(arguments->plot, &error) &&
                          check_active(arguments, &error) &&
                          list_paths(arguments, &options, &paths, &error);
    if (is_valid) {
        set_companions_aside(&paths, &options);
        list_files(&paths, &options);
        if (processor_is_weaker_than_x86())
            fputs("picklock: warning: this hardware is weaker than x86, so a lock that passes the "
                  "check can still fail here, unless its memory orders were checked\n",
                  stderr);
    }
    Measurements measurements = {0};
    const bool is_done = is_valid && stress_run(&options, &measurements, &error) &&
                         report(arguments, &measurements, &error);
    const ExitCode code = is_done ? measurements_exit_code(&measurements) : error_report(&error);
    measurements_release(&measurements);
    ARRAY_RELEASE(&paths);
    ARRAY_RELEASE(&options.build.companions);
    ARRAY_RELEASE(&options.files);
    return code;
}
