// docs/fences.md gives the keys.
#include "commands/editing/orders.h"
#include "commands/fence/fence_report.h"
#include "report/json/json_report.h"

static const char *const outcome_names[] = {
    [OUTCOME_UNFINISHED] = "unfinished", [OUTCOME_CORRECT] = "correct",
    [OUTCOME_MENDED] = "mended",         [OUTCOME_BOUNDED] = "bounded",
    [OUTCOME_HOPELESS] = "hopeless",     [OUTCOME_NO_SAFE_EDIT] = "no-safe-edit"};

static void write_fences(JsonWriter *writer, const Mending *mending, const char *path) {
    json_begin_array(writer, "fences", JSON_INDENTED);
    for (size_t index = 0; index < mending->fences.count; index++) {
        const AddedFence *fence = &mending->fences.items[index];
        json_begin_object(writer, NULL, JSON_INDENTED);
        json_write_string(writer, "file", path);
        json_write_unsigned(writer, "after_line", fence->gap.line);
        json_write_unsigned(writer, "after_column", fence->gap.column);
        json_write_string(writer, "order", order_name(fence->order));
        if (!mending->last.result.is_program)
            json_write_unsigned(writer, "uncontended_runs", fence->runs);
        offer_write_failure(writer, "without", &fence->without);
        json_end_object(writer);
    }
    json_end_array(writer);
}

static void write_spares(JsonWriter *writer, const Mending *mending, const char *path) {
    json_begin_array(writer, "unneeded", JSON_INDENTED);
    for (size_t index = 0; index < mending->spares.count; index++) {
        const SpareFence *spare = &mending->spares.items[index];
        json_begin_object(writer, NULL, JSON_ONE_LINE);
        json_write_string(writer, "file", path);
        json_write_unsigned(writer, "line", spare->line);
        json_write_unsigned(writer, "column", spare->column);
        json_write_string(writer, "verdict", verdict_name(spare->verdict));
        json_write_bool(writer, "together", spare->goes_together);
        json_end_object(writer);
    }
    json_end_array(writer);
}

void fence_report_json(Text *text, const EditedFile *file, const Mending *mending) {
    const char *path = file->source.path;
    const bool is_finished = mending->outcome != OUTCOME_UNFINISHED;
    JsonWriter writer = json_begin_document(text);
    json_write_string(&writer, "file", path);
    json_write_unsigned(&writer, "threads", mending->last.result.threads);
    json_write_string(&writer, "memory", mending->memory->name);
    json_write_string(&writer, "outcome", outcome_names[mending->outcome]);
    offer_write_verdict(&writer, &mending->last);

    write_fences(&writer, mending, path);
    write_spares(&writer, mending, path);
    offer_write_fixed_lines(&writer, "no_safe_edit", &mending->stuck);
    offer_write_failure(&writer, "failure", is_finished ? &mending->last : NULL);
    json_report_warnings(&writer, &mending->last.result);
    json_write_string(&writer, "diff", text_string(&file->diff));
    json_end_object(&writer);
}
