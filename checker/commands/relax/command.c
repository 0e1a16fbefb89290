// picklock relax: finds the weakest orders, prints them as a diff, and writes the relaxed file.
#include "commands/command_line/command_table.h"
#include "commands/relax/relax_report.h"

static ExitCode answer(const Arguments *arguments, EditedFile *file, const Relaxing *relaxing) {
    const Terminal terminal = terminal_for(stdout);
    Text text = {0};
    const OfferPage page = {&text, &terminal, file};
    edited_file_make_diff(file, &relaxing->edits);
    if (arguments->json)
        relax_report_json(&text, file, relaxing);
    else
        relax_report_text(&page, relaxing);
    return offer_finish(&page, arguments, &relaxing->edits, &relaxing->last);
}

ExitCode relax_command(const Arguments *arguments) {
    Error error = {0};
    EditedFile file;
    Relaxing relaxing = {0};
    const bool ok = edited_file_open(&file, arguments, &error) &&
                    relaxing_find(&relaxing, &file.source, &arguments->check, &error);
    const ExitCode code = ok ? answer(arguments, &file, &relaxing) : error_report(&error);
    relaxing_release(&relaxing);
    edited_file_close(&file);
    return code;
}
