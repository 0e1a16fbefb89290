// picklock check: decides the properties of one file, and reports in each form that was asked for.
#include "commands/command_line/command_table.h"
#include "commands/command_line/outputs.h"
#include "commands/explore/state_graph.h"
#include "engine/check/check.h"
#include "engine/check/third_thread.h"
#include "engine/result/verdict.h"
#include "frontend/compiled/compiled.h"
#include "report/dot/dot_report.h"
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

static bool report(const Arguments *arguments, const Result *result, Text *graph, Error *error) {
    const Terminal terminal = terminal_for(stdout);
    Outputs outputs = {.graph = *graph};
    *graph = (Text){0};
    text_report_warn(result);
    if (arguments->json)
        json_report_result(&outputs.text, result);
    else
        text_report_result(&outputs.text, &terminal, result);
    if (arguments->html != NULL) html_report_result(&outputs.html, result);
    if (arguments->dot != NULL) dot_report_result(&outputs.dot, result);
    return outputs_deliver(&outputs, arguments, error);
}

ExitCode check_command(const Arguments *arguments) {
    Error error = {0};
    Source source = {0};
    Result result = {0};
    Text graph = {0};
    // The graph comes first, so that one that is too large is refused before a long search.
    const bool ok = source_load(&source, arguments->files.items[0], &error) &&
                    (arguments->graph == NULL ||
                     state_graph_draw(&graph, &source, &arguments->check, &error)) &&
                    check_source(&source, &arguments->check, &result, &error) &&
                    report(arguments, &result, &graph, &error);
    const ExitCode code = ok ? result_exit_code(&result) : error_report(&error);
    source_release(&source);
    result_release(&result);
    text_release(&graph);
    return code;
}
