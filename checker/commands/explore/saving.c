#include "commands/explore/saving.h"

#include "commands/explore/state_words.h"
#include "engine/result/cause.h"
#include "report/dot/dot_report.h"
#include "report/dot/picture.h"
#include "report/html/html_report.h"
#include "report/json/json_report.h"
#include "report/text/text_report.h"

static TitledTrace titled_run(Session *session) {
    const World *world = schedule_world(&session->schedule);
    const Property violation = session->violation;
    Trace *trace = session->schedule.recorder.trace;
    recorder_note_ends(&session->schedule.recorder);
    trace->cause = NULL;
    if (violation == PROPERTY_COUNT) {
        const char *title =
            intern_format("A run of %s under %s", session->path, world->memory.model->name);
        return (TitledTrace){.title = title, .trace = trace, .is_unfolded = true};
    }
    // The usual account of a deadlock is of its loop, which this run has not gone round.
    if (violation == PROPERTY_DEADLOCK_FREEDOM)
        trace->cause =
            intern_format("From here, %s.", state_violation(world, violation, session->path));
    else
        trace_explain(trace, violation, world->memory.model->wording.blame,
                      progress_definition(session->machine));
    const char *title = intern_format("%s is violated under %s", property_name(violation),
                                      world->memory.model->name);
    return (TitledTrace){title, trace, violation, true};
}

void saving_show_trace(Session *session) {
    const TitledTrace titled = titled_run(session);
    text_report_trace(&session->output, &session->terminal, &titled);
}

static void append_json(Text *text, const Session *session, const Trace *trace) {
    JsonWriter writer =
        json_report_begin(text, session->path, session->machine->thread_count,
                          &session->arguments->check.build, session->machine->is_program);
    json_report_fingerprint(&writer, &session->machine->fingerprint);
    json_write_bool(&writer, "program", session->machine->is_program);
    json_write_string(&writer, "memory", schedule_world(&session->schedule)->memory.model->name);
    json_write_string(&writer, "violation",
                      session->violation == PROPERTY_COUNT ? NULL
                                                           : property_name(session->violation));
    json_report_trace(&writer, "trace", trace);
    json_end_object(&writer);
}

// No other ending is taken, so no source or header can be overwritten.
bool saving_write(Session *session, const char *path, Error *error) {
    const TitledTrace titled = titled_run(session);
    Text text = {0};
    if (path_has_ending(path, ".json"))
        append_json(&text, session, titled.trace);
    else if (path_has_ending(path, ".html"))
        html_report_page(&text, &(Summary){.title = titled.title}, &titled, 1);
    else if (path_has_ending(path, ".dot") || path_has_ending(path, ".svg") ||
             path_has_ending(path, ".png") || path_has_ending(path, ".pdf"))
        dot_report_trace(&text, &titled);
    const bool ok =
        text.count > 0
            ? picture_write(path, session->path, &text, error)
            : error_set(error, ERROR_INPUT,
                        "save takes a name that ends in .json, .dot, .svg, .png, .pdf or .html");
    text_release(&text);
    return ok;
}
