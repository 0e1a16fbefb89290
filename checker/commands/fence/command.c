// picklock fence: finds the fewest fences, prints them as a diff, and writes the mended file.
#include "commands/command_line/command_table.h"
#include "commands/fence/fence_report.h"

static ExitCode answer(const Arguments *arguments, EditedFile *file, const Mending *mending) {
    const Terminal terminal = terminal_for(stdout);
    Text text = {0};
    const OfferPage page = {&text, &terminal, file};
    edited_file_make_diff(file, &mending->edits);
    if (arguments->json)
        fence_report_json(&text, file, mending);
    else
        fence_report_text(&page, mending);
    return offer_finish(&page, arguments, &mending->edits, &mending->last);
}

ExitCode fence_command(const Arguments *arguments) {
    Error error = {0};
    EditedFile file;
    Mending mending = {0};
    const bool ok = edited_file_open(&file, arguments, &error) &&
                    mending_find(&mending, &file.source, &arguments->check, &error);
    const ExitCode code = ok ? answer(arguments, &file, &mending) : error_report(&error);
    mending_release(&mending);
    edited_file_close(&file);
    return code;
}
