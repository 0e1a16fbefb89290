// picklock compare: one row for each lock. What went wrong with a file is told on standard error.
#include "base/output_file.h"
#include "commands/command_line/command_table.h"
#include "commands/compare/compare_report.h"

// The table has the races. Any other warning says that a pass means less than it seems to.
static void tell_warnings(const Contender *contender) {
    const Terminal terminal = terminal_for(stderr);
    Text text = {0};
    for (size_t index = 0; index < contender->result.warnings.count; index++) {
        const char *warning = contender->result.warnings.items[index];
        if (string_starts_with(warning, "data race")) continue;
        text_append(&text, "picklock: ");
        terminal_append(&text, &terminal, STYLE_CAUTION, "warning: ");
        terminal_append_safe(&text, contender->name);
        text_append(&text, ": ");
        terminal_append_safe(&text, warning);
        terminal_end_line(&text);
    }
    fputs(text_string(&text), stderr);
    text_release(&text);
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

static bool write_page(const char *path, const Comparison *comparison, Error *error) {
    if (path == NULL) return true;
    Text page = {0};
    compare_report_html(&page, comparison);
    const bool is_written = output_file_write(path, NULL, &page, error);
    text_release(&page);
    return is_written;
}

ExitCode compare_command(const Arguments *arguments) {
    Comparison comparison =
        compare_files(arguments->files.items, arguments->files.count, &arguments->check);
    const Terminal terminal = terminal_for(stdout);
    Text table = {0};
    if (arguments->json)
        compare_report_json(&table, &comparison);
    else if (arguments->csv)
        compare_report_csv(&table, &comparison);
    else if (arguments->markdown)
        compare_report_markdown(&table, &comparison);
    else
        compare_report_text(&table, &terminal, &comparison);
    Error error = {0};
    const ExitCode code =
        output_print(&table, &error) && write_page(arguments->html, &comparison, &error)
            ? comparison_exit_code(&comparison)
            : error_report(&error);
    tell_errors(&comparison, code);
    text_release(&table);
    comparison_release(&comparison);
    return code;
}
