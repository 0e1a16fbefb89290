// picklock check: decides the properties of one file, and reports in each form that was asked for.
#include "base/output_file.h"
#include "commands/command_line/command_table.h"
#include "commands/explore/state_graph.h"
#include "engine/check/check.h"
#include "engine/check/third_thread.h"
#include "frontend/compiled/compiled.h"
#include "report/dot/dot_report.h"
#include "report/dot/picture.h"
#include "report/html/html_report.h"
#include "report/json/json_report.h"
#include "report/text/text_report.h"

static bool check_source(const Source *source, const CheckOptions *options, Result *result,
                         Error *error) {
    Machine *machine = compiled_open(source, &options->build, options->rounds, error);
    const bool ok = machine != NULL &&
                    check_machine(machine, source->path, options, result, error) &&
                    third_thread_check(&machine, source, options, result, error);
    compiled_close(machine);
    return ok;
}

static bool print_result(const Arguments *arguments, const Result *result, Error *error) {
    const Terminal terminal = terminal_for(stdout);
    Text text = {0};
    text_report_warn(result);
    if (arguments->json)
        json_report_result(&text, result);
    else
        text_report_result(&text, &terminal, result);
    const bool is_printed = output_print(&text, error);
    text_release(&text);
    return is_printed;
}

static bool write_files(const Arguments *arguments, const Result *result, Error *error) {
    const char *input = arguments->files.items[0];
    Text page = {0};
    Text graph = {0};
    bool is_written = true;
    if (arguments->html != NULL) {
        html_report_result(&page, result);
        is_written = output_file_write(arguments->html, input, &page, error);
    }
    if (arguments->dot != NULL && is_written) {
        dot_report_result(&graph, result);
        is_written = picture_write(arguments->dot, input, &graph, error);
    }
    text_release(&page);
    text_release(&graph);
    return is_written;
}

ExitCode check_command(const Arguments *arguments) {
    Error error = {0};
    Source source = {0};
    Result result = {0};
    Text states = {0};
    // The graph comes first, so that one that is too large is refused before a long search.
    const bool is_checked = picture_check(arguments->dot, &error) &&
                            picture_check(arguments->graph, &error) &&
                            source_load(&source, arguments->files.items[0], &error) &&
                            (arguments->graph == NULL ||
                             state_graph_draw(&states, &source, &arguments->check, &error)) &&
                            check_source(&source, &arguments->check, &result, &error);
    source_release(&source);
    const bool is_reported =
        is_checked && print_result(arguments, &result, &error) &&
        write_files(arguments, &result, &error) &&
        (arguments->graph == NULL ||
         picture_write(arguments->graph, arguments->files.items[0], &states, &error));
    const ExitCode code = is_reported ? result_exit_code(&result) : error_report(&error);
    result_release(&result);
    text_release(&states);
    return code;
}
