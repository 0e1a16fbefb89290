// picklock cover: searches one lock for a covering state.
#include "commands/command_line/command_table.h"
#include "commands/cover/cover_report.h"

ExitCode cover_command(const Arguments *arguments) {
    Error error = {0};
    Source source = {0};
    Cover cover = {0};
    const bool ok = source_load(&source, arguments->files.items[0], &error) &&
                    cover_source(&source, &arguments->check, &cover, &error) &&
                    cover_report(arguments, &cover, &error);
    const ExitCode code = ok ? cover_exit_code(&cover) : error_report(&error);
    cover_release(&cover);
    source_release(&source);
    return code;
}
