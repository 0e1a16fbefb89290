// picklock cover: searches one lock for a covering state.
#include "base/output_file.h"
#include "commands/command_line/command_table.h"
#include "commands/cover/cover_report.h"
#include "report/dot/picture.h"

static bool report(const Arguments *arguments, const Cover *cover, Error *error) {
    const Terminal terminal = terminal_for(stdout);
    Text answer = {0};
    Text page = {0};
    Text graph = {0};
    if (arguments->json)
        cover_report_json(&answer, cover);
    else
        cover_report_text(&answer, &terminal, cover);
    if (arguments->html != NULL) cover_report_html(&page, cover);
    if (arguments->dot != NULL) cover_report_dot(&graph, cover);
    const bool ok =
        output_print(&answer, error) &&
        (arguments->html == NULL ||
         output_file_write(arguments->html, cover->file, &page, error)) &&
        (arguments->dot == NULL || picture_write(arguments->dot, cover->file, &graph, error));
    text_release(&answer);
    text_release(&page);
    text_release(&graph);
    return ok;
}

ExitCode cover_command(const Arguments *arguments) {
    Error error = {0};
    Source source = {0};
    Cover cover = {0};
    const bool ok = picture_check(arguments->dot, &error) &&
                    source_load(&source, arguments->files.items[0], &error) &&
                    cover_source(&source, &arguments->check, &cover, &error) &&
                    report(arguments, &cover, &error);
    const ExitCode code = ok ? cover_exit_code(&cover) : error_report(&error);
    cover_release(&cover);
    source_release(&source);
    return code;
}
