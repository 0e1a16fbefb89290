// picklock compare: one row for each lock. What went wrong with a file is told on standard error.
#include "commands/command_line/command_table.h"
#include "commands/command_line/outputs.h"
#include "commands/compare/compare_report.h"
#include "engine/properties/races.h"
#include "report/text/text_report.h"

// The table has the races. Any other warning says that a pass means less than it seems to.
static void tell_warnings(const Contender *contender) {
    for (size_t index = 0; index < contender->result.warnings.count; index++) {
        const char *warning = contender->result.warnings.items[index];
        const char *named = intern_format("%s: %s", contender->name, warning);
        if (!races_gave_warning(warning)) text_report_warnings(&named, 1);
    }
}

static void tell_errors(Comparison *comparison, ExitCode code) {
    for (size_t index = 0; index < comparison->contenders.count; index++) {
        Contender *contender = &comparison->contenders.items[index];
        tell_warnings(contender);
        if (contender->standing == STANDING_ERROR ||
            (contender->standing == STANDING_THREAD_LIMIT && code == EXIT_BAD_INPUT))
            error_report(&contender->error);
    }
}

ExitCode compare_command(const Arguments *arguments) {
    Comparison comparison =
        compare_files(arguments->files.items, arguments->files.count, &arguments->check);
    const Terminal terminal = terminal_for(stdout);
    Outputs outputs = {0};
    if (arguments->json)
        compare_report_json(&outputs.text, &comparison);
    else if (arguments->csv)
        compare_report_csv(&outputs.text, &comparison);
    else if (arguments->markdown)
        compare_report_markdown(&outputs.text, &comparison);
    else
        compare_report_text(&outputs.text, &terminal, &comparison);
    if (arguments->html != NULL) compare_report_html(&outputs.html, &comparison);
    Error error = {0};
    const ExitCode code = outputs_deliver(&outputs, arguments, &error)
                              ? comparison_exit_code(&comparison)
                              : error_report(&error);
    tell_errors(&comparison, code);
    comparison_release(&comparison);
    return code;
}
