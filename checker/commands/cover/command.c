// picklock cover: searches one lock for a covering state, and reports it in each form asked for.
#include "commands/command_line/outputs.h"
#include "commands/cover/cover_summary.h"
#include "report/dot/dot_report.h"
#include "report/html/html_report.h"
#include "report/json/json_report.h"
#include "report/text/text_report.h"

static TitledTrace titled_argument(const Covering *covering) {
    static const char *const titles[] = {
        [SEQUEL_ENTERS] = "from a covering state, two threads enter",
        [SEQUEL_STUCK] = "from a covering state, the lock gets stuck",
        [SEQUEL_FAILS] = "from a covering state, the lock can fail",
        [SEQUEL_BOUNDED] = "from a covering state, a thread enters unseen"};
    return (TitledTrace){.title = titles[covering->sequel], .trace = covering->trace};
}

static void draw_argument(Text *text, const Cover *cover, TitledTrace titled) {
    titled.title = intern_format("%s: %s", path_last_part(cover->file), titled.title);
    dot_report_trace(text, &titled);
}

static void write_names(JsonWriter *writer, const char *key, const Registers *registers,
                        bool only_updated) {
    json_begin_array(writer, key, JSON_ONE_LINE);
    for (size_t index = 0; index < registers->count; index++)
        if (!only_updated || registers->items[index].is_updated)
            json_write_string(writer, NULL, registers->items[index].name);
    json_end_array(writer);
}

static void write_covering(JsonWriter *writer, const Covering *covering) {
    static const char *const sequels[] = {[SEQUEL_ENTERS] = "second-entry",
                                          [SEQUEL_STUCK] = "stuck",
                                          [SEQUEL_FAILS] = "failure",
                                          [SEQUEL_BOUNDED] = "bounded"};
    json_begin_array(writer, "covers", JSON_INDENTED);
    for (ThreadMask left = covering->coverers; left != 0; left &= left - 1) {
        const size_t store = covering->stores[__builtin_ctzll(left)];
        const Step *step = &covering->trace->steps.items[store];
        json_begin_object(writer, NULL, JSON_ONE_LINE);
        json_write_unsigned(writer, "thread", step->thread);
        json_write_string(writer, "location", step->location);
        json_write_unsigned(writer, "step", store);
        json_end_object(writer);
    }
    json_end_array(writer);
    json_write_unsigned(writer, "spare", covering->spare);
    json_write_unsigned(writer, "covering_step", covering->step);
    json_write_string(writer, "outcome", sequels[covering->sequel]);
    json_report_trace(writer, "trace", covering->trace);
}

static void append_json(Text *text, const Cover *cover) {
    static const char *const reasons[] = {[APPROACH_PARTIAL] = "uncovered-register",
                                          [APPROACH_NO_SPARE] = "no-spare",
                                          [APPROACH_BLOCKED] = "spare-blocked"};
    JsonWriter writer = json_report_begin(text, cover->file, cover->threads, cover->build, false);
    json_report_fingerprint(&writer, &cover->fingerprint);
    json_write_string(&writer, "memory", memory_model_strongest()->name);
    json_write_unsigned(&writer, "states", cover->run.states);
    json_write_real(&writer, "seconds", cover->run.seconds);
    json_report_bounds(&writer, &cover->run);
    json_report_assumptions(&writer, &cover->run);
    json_write_unsigned(&writer, "registers", cover->registers.count);
    write_names(&writer, "locations", &cover->registers, false);
    write_names(&writer, "updated", &cover->registers, true);
    if (cover->extent == EXTENT_UNFINISHED) {
        json_write_string(&writer, "unfinished", cover->run.unfinished);
        json_write_null(&writer, "covering");
    } else {
        json_write_unsigned(&writer, "most_covered", cover->most_covered);
        json_write_bool(&writer, "covering", cover->approach == APPROACH_COVERING);
        if (cover->approach != APPROACH_COVERING)
            json_write_string(&writer, "reason", reasons[cover->approach]);
    }
    if (cover->approach == APPROACH_COVERING)
        write_covering(&writer, &cover->covering);
    else
        json_write_null(&writer, "trace");
    json_end_object(&writer);
}

static bool report(const Arguments *arguments, const Cover *cover, Error *error) {
    const Terminal terminal = terminal_for(stdout);
    const bool is_covering = cover->approach == APPROACH_COVERING;
    const TitledTrace titled = titled_argument(&cover->covering);
    Summary summary = cover_summary(cover);
    Outputs outputs = {0};
    if (arguments->json)
        append_json(&outputs.text, cover);
    else
        text_report_summary(&outputs.text, &terminal, &summary);
    if (!arguments->json && is_covering) {
        terminal_end_line(&outputs.text);
        text_report_trace(&outputs.text, &terminal, &titled);
    }
    if (arguments->html != NULL) html_report_page(&outputs.html, &summary, &titled, is_covering);
    if (arguments->dot != NULL && is_covering) draw_argument(&outputs.dot, cover, titled);
    if (arguments->dot != NULL && !is_covering) dot_report_summary(&outputs.dot, &summary);
    summary_release(&summary);
    return outputs_deliver(&outputs, arguments, error);
}

ExitCode cover_command(const Arguments *arguments) {
    Error error = {0};
    Source source = {0};
    Cover cover = {0};
    const bool ok = source_load(&source, arguments->files.items[0], &error) &&
                    cover_source(&source, &arguments->check, &cover, &error) &&
                    report(arguments, &cover, &error);
    const ExitCode code = ok ? cover_exit_code(&cover) : error_report(&error);
    cover_release(&cover);
    source_release(&source);
    return code;
}
