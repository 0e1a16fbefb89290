// The page is a fixed template. All that comes from the user travels as one block of JSON, and the
// script puts it on the page as text only.
#include "report/html/html_report.h"

#include "base/json_writer.h"
#include "report/view/conclusion.h"
#include "report/view/source_cache.h"
#include "report/view/violations.h"

enum { MOST_ROWS = 20000 };

static void write_strings(JsonWriter *writer, const char *key, const OwnedStrings *strings) {
    json_begin_array(writer, key, JSON_ONE_LINE);
    for (size_t index = 0; index < strings->count; index++)
        json_write_string(writer, NULL, strings->items[index]);
    json_end_array(writer);
}

static void write_holdings(JsonWriter *writer, const Step *leap) {
    json_begin_array(writer, "leaves", JSON_ONE_LINE);
    for (size_t index = 0; index < leap->holdings.count; index++) {
        const Holding *holding = &leap->holdings.items[index];
        json_begin_object(writer, NULL, JSON_ONE_LINE);
        json_write_string(writer, "location", holding->location);
        json_write_string(writer, "value", value_words(&holding->value));
        if (holding->is_buffered) {
            json_write_unsigned(writer, "thread", holding->thread);
            json_write_unsigned(writer, "place", holding->place);
        }
        json_end_object(writer);
    }
    json_end_array(writer);
}

// Values are strings, since a 64-bit number would not survive JavaScript.
static void write_step(JsonWriter *writer, const Step *step) {
    json_write_string(writer, "op", step_kind_name(step->kind));
    json_write_string(writer, "location", step->location);
    json_write_string(writer, "value", value_words(&step->value));
    json_write_string(writer, "old",
                      value_words(step->kind == STEP_WRITE ? &step->overwritten : &step->old));
    json_write_bool(writer, "buffered", step->is_buffered);
    if (step->is_stale) json_write_bool(writer, "stale", true);
    if (step_is_leap(step)) write_holdings(writer, step);
}

static void write_calls(JsonWriter *writer, const Calls *calls, SourceCache *sources) {
    json_begin_array(writer, "calls", JSON_ONE_LINE);
    for (size_t index = 0; index < calls->frames.count; index++) {
        const CallFrame *frame = &calls->frames.items[index];
        json_begin_object(writer, NULL, JSON_ONE_LINE);
        json_write_string(writer, "name", frame->function);
        json_write_unsigned(writer, "file", source_cache_find(sources, frame->position.file));
        json_write_unsigned(writer, "line", frame->position.line);
        json_end_object(writer);
    }
    json_end_array(writer);
}

static void write_row(JsonWriter *writer, const Row *row, SourceCache *sources) {
    static const char *const ops[] = {
        [ROW_END] = "end", [ROW_LANDMARK] = "landmark", [ROW_GAP] = "gap"};
    static const char *const tones[TONE_COUNT] = {
        [TONE_ACCESS] = "access",    [TONE_QUIET] = "quiet", [TONE_FLUSH] = "flush",
        [TONE_STALE] = "stale",      [TONE_ENTER] = "enter", [TONE_VIOLATION] = "violation",
        [TONE_LANDMARK] = "landmark"};
    json_begin_object(writer, NULL, JSON_ONE_LINE);
    json_write_unsigned(writer, "lane", row->lane);
    char *number = string_format("%.0zu", row->number); // empty for 0
    json_write_string(writer, "number", number);
    release(number);
    json_write_string(writer, "tone", tones[row->tone]);
    json_write_string(writer, "action", row->action);
    json_write_string(writer, "remark", row->remark);
    json_write_bool(writer, "loop", row->is_in_loop);
    if (row->is_in_lap) json_write_bool(writer, "lap", true);
    if (row->position != NULL) {
        json_write_unsigned(writer, "file", source_cache_find(sources, row->position->file));
        json_write_unsigned(writer, "line", row->position->line);
    }
    if (row->calls != NULL && row->calls->frames.count > 1)
        write_calls(writer, row->calls, sources);
    if (row->step != NULL)
        write_step(writer, row->step);
    else
        json_write_string(writer, "op", ops[row->kind]);
    json_end_object(writer);
}

static void write_trace(JsonWriter *writer, const TitledTrace *titled, SourceCache *sources) {
    TitledTrace whole = *titled;
    whole.is_unfolded = true; // the page folds the set-up itself
    TraceView view = trace_view_make(&whole, MOST_ROWS);
    json_begin_object(writer, NULL, JSON_INDENTED);
    json_write_string(writer, "title", titled->title);
    json_write_string(writer, "cause", titled->trace->cause);
    json_write_unsigned(writer, "setup", view.setup_rows <= MOST_ROWS / 8 ? view.setup_rows : 0);
    json_write_string(writer, "setupWords", view.setup_words);
    json_write_string(writer, "loopWords", view.loop_words);
    json_write_bool(writer, "unfolded", titled->is_unfolded);
    json_begin_array(writer, "threads", JSON_ONE_LINE);
    for (size_t lane = 0; lane < view.lanes.count; lane++)
        json_write_unsigned(writer, NULL, view.lanes.items[lane].thread);
    json_end_array(writer);
    json_begin_array(writer, "rows", JSON_INDENTED);
    for (size_t index = 0; index < view.rows.count; index++)
        write_row(writer, &view.rows.items[index], sources);
    json_end_array(writer);
    json_end_object(writer);
    trace_view_release(&view);
}

static void write_data(Text *text, const Summary *summary, const TitledTrace *traces,
                       size_t count) {
    JsonWriter writer = {.text = text};
    SourceCache sources = {0};
    json_begin_object(&writer, NULL, JSON_INDENTED);
    json_write_string(&writer, "title", summary->title);
    json_write_unsigned(&writer, "columns", summary->columns);
    write_strings(&writer, "cells", &summary->cells);
    json_begin_array(&writer, "links", JSON_ONE_LINE);
    for (size_t index = 0; index < summary->links.count; index++)
        json_write_unsigned(&writer, NULL, summary->links.items[index]);
    json_end_array(&writer);
    write_strings(&writer, "notes", &summary->notes);
    json_begin_array(&writer, "traces", JSON_INDENTED);
    for (size_t index = 0; index < count; index++) write_trace(&writer, &traces[index], &sources);
    json_end_array(&writer);
    json_begin_array(&writer, "files", JSON_INDENTED);
    for (size_t index = 0; index < sources.count; index++) {
        json_begin_object(&writer, NULL, JSON_ONE_LINE);
        json_write_string(&writer, "path", sources.items[index].path);
        json_write_string(&writer, "text", text_string(&sources.items[index].source.text));
        json_end_object(&writer);
    }
    json_end_array(&writer);
    json_end_object(&writer);
    source_cache_release(&sources);
}

// With no '<' in it, nothing in the data can end its script element or open a comment.
static void append_inert(Text *text, const Text *json) {
    for (size_t index = 0; index < json->count; index++) {
        if (json->items[index] == '<')
            text_append(text, "\\u003c");
        else
            text_append_char(text, json->items[index]);
    }
}

void html_report_page(Text *text, const Summary *summary, const TitledTrace *traces, size_t count) {
    static const char marker[] = "/* data */";
    const char *page = (const char *)embedded_page;
    const char *place = strstr(page, marker);
    Text data = {0};
    write_data(&data, summary, traces, count);
    text_append_bytes(text, page, (size_t)(place - page));
    append_inert(text, &data);
    text_append(text, place + strlen(marker));
    text_release(&data);
}

void html_report_result(Text *text, const Result *result) {
    Summary summary = summary_of_result(result);
    owned_strings_add(&summary.notes, "%s", conclusion_sentence(result));
    for (size_t index = 0; index < result->warnings.count; index++)
        owned_strings_add(&summary.notes, "Warning: %s", result->warnings.items[index]);
    Violations violations = violations_of_result(result);
    TitledTrace traces[PROPERTY_COUNT * MAX_MEMORY_MODELS];
    for (size_t index = 0; index < violations.count; index++)
        traces[index] = violations.items[index].titled;
    html_report_page(text, &summary, traces, violations.count);
    ARRAY_RELEASE(&violations);
    summary_release(&summary);
}
