#include "report/dot/picture.h"

#include "base/limits.h"
#include "base/output_file.h"
#include "base/process.h"

// The option that makes `dot` write what the name promises, or NULL for plain text.
static const char *format_option(const char *path) {
    if (path_has_ending(path, ".svg")) return "-Tsvg";
    if (path_has_ending(path, ".png")) return "-Tpng";
    return path_has_ending(path, ".pdf") ? "-Tpdf" : NULL;
}

static bool run_dot(const char *option, const Text *graph, ProcessResult *result, Error *error) {
    const ProcessRequest request = {
        .arguments = (const char *const[]){"dot", option, NULL},
        .input = graph,
        .remedy = "install Graphviz (the package graphviz), or give a name that ends in .dot"};
    return process_run(&request, result, error);
}

bool picture_check(const char *path, Error *error) {
    if (path == NULL || format_option(path) == NULL) return true;
    ProcessResult version;
    const bool runs = run_dot("-V", NULL, &version, error);
    process_result_release(&version);
    return runs;
}

static bool draw(const char *path, const Text *graph, ProcessResult *drawn, Error *error) {
    limits_lift();
    if (!run_dot(format_option(path), graph, drawn, error)) return false;
    if (drawn->status == 0 && drawn->output.count > 0) return true;
    const char *messages = text_string(&drawn->messages);
    return error_set(error, ERROR_INPUT, "dot could not draw %s (status %d): %.*s", path,
                     drawn->status, (int)strcspn(messages, "\n"), messages);
}

bool picture_write(const char *path, const char *input, const Text *graph, Error *error) {
    if (format_option(path) == NULL) return output_file_write(path, input, graph, error);
    ProcessResult drawn = {0};
    const bool is_written =
        draw(path, graph, &drawn, error) && output_file_write(path, input, &drawn.output, error);
    process_result_release(&drawn);
    return is_written;
}
