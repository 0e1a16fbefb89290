// picklock replay: runs saved traces on the source as it is now.
#include "commands/command_line/outputs.h"
#include "commands/replay/replay_report.h"

static bool print_replay(const Arguments *arguments, const Replay *replay, Error *error) {
    const Terminal terminal = terminal_for(stdout);
    Outputs outputs = {0};
    if (arguments->json)
        replay_report_json(&outputs.text, replay);
    else
        replay_report_text(&outputs.text, &terminal, replay);
    return outputs_deliver(&outputs, arguments, error);
}

ExitCode replay_command(const Arguments *arguments) {
    BuildOptions build = arguments->check.build;
    if (build.has_default_threads) build.threads = 0;
    Error error = {0};
    Source source = {0};
    SavedResult saved = {0};
    Replay replay = {0};
    const bool ok =
        source_load(&source, arguments->files.items[0], &error) &&
        result_read(arguments->files.items[arguments->files.count - 1], &saved, &error) &&
        replay_source(&source, &saved, &build, &replay, &error) &&
        print_replay(arguments, &replay, &error);
    const ExitCode code = ok ? replay_exit_code(&replay) : error_report(&error);
    replay_release(&replay);
    saved_result_release(&saved);
    source_release(&source);
    return code;
}
