// Steps have no addresses or columns: those belong to one compiler, and a trace should not.
#include "report/json/json_report.h"

#include "engine/memory/model.h"
#include "engine/result/verdict.h"
#include "report/view/conclusion.h"

#include <inttypes.h>

static void write_optional(JsonWriter *writer, const char *key, const char *string) {
    if (string != NULL) json_write_string(writer, key, string);
}

static void write_unless_zero(JsonWriter *writer, const char *key, uint64_t number) {
    if (number > 0) json_write_unsigned(writer, key, number);
}

static void write_value(JsonWriter *writer, const char *key, const Value *value) {
    if (value->text == NULL || value->is_pointer)
        write_optional(writer, key, value->text);
    else
        json_write_numeral(writer, key, value->text);
}

static void write_position(JsonWriter *writer, const Position *position) {
    write_optional(writer, "file", position->file);
    write_unless_zero(writer, "line", position->line);
}

// A step that is only one call deep has nothing to add to its own place.
static void write_calls(JsonWriter *writer, const Calls *calls) {
    if (calls->frames.count < 2) return;
    json_begin_array(writer, "calls", JSON_ONE_LINE);
    for (size_t index = 0; index < calls->frames.count; index++) {
        const CallFrame *frame = &calls->frames.items[index];
        json_begin_object(writer, NULL, JSON_ONE_LINE);
        json_write_string(writer, "function", frame->function);
        write_position(writer, &frame->position);
        if (index == calls->shown) json_write_bool(writer, "shown", true);
        json_end_object(writer);
    }
    json_end_array(writer);
}

static void write_index(JsonWriter *writer, const char *key, size_t index) {
    if (index == NO_STEP)
        json_write_null(writer, key);
    else
        json_write_unsigned(writer, key, index);
}

static void write_properties(JsonWriter *writer, const char *key, PropertySet properties) {
    json_begin_array(writer, key, JSON_ONE_LINE);
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        if ((properties & PROPERTY_BIT(property)) != 0)
            json_write_string(writer, NULL, property_name(property));
    json_end_array(writer);
}

static void write_stints(JsonWriter *writer, const Stints *stints) {
    json_begin_array(writer, "turns", JSON_ONE_LINE);
    for (size_t index = 0; index < stints->count; index++) {
        const Stint *stint = &stints->items[index];
        json_begin_object(writer, NULL, JSON_ONE_LINE);
        json_write_unsigned(writer, "thread", stint->thread);
        json_write_unsigned(writer, "length", stint->length);
        write_unless_zero(writer, "silent", stint->silent);
        write_unless_zero(writer, "period", stint->period);
        write_unless_zero(writer, "repeats", stint->repeats);
        json_end_object(writer);
    }
    json_end_array(writer);
}

// The count is a string, since a double would round it.
static void write_leap(JsonWriter *writer, const Step *leap) {
    json_write_unsigned(writer, "lap_start", leap->lap_start);
    json_write_string(writer, "laps", intern_format("%" PRIu64, leap->laps));
    json_begin_array(writer, "leaves", JSON_ONE_LINE);
    for (size_t index = 0; index < leap->holdings.count; index++) {
        const Holding *holding = &leap->holdings.items[index];
        json_begin_object(writer, NULL, JSON_ONE_LINE);
        write_optional(writer, "location", holding->location);
        write_value(writer, "value", &holding->value);
        write_optional(writer, "value_name", holding->value.name);
        if (holding->is_buffered) json_write_unsigned(writer, "buffer", holding->thread);
        json_end_object(writer);
    }
    json_end_array(writer);
}

static void write_extensions(JsonWriter *writer, const Extensions *extensions) {
    json_begin_array(writer, "extensions", JSON_ONE_LINE);
    for (size_t index = 0; index < extensions->count; index++) {
        const Extension *extension = &extensions->items[index];
        const bool is_thread = extension->kind == EXTENSION_THREAD;
        json_begin_object(writer, NULL, JSON_ONE_LINE);
        json_write_unsigned(writer, is_thread ? "parent" : "offset",
                            is_thread ? extension->parent : extension->offset);
        const char *measure = extension->kind == EXTENSION_COMPOUND ? "compound" : "size";
        json_write_unsigned(writer, is_thread ? "child" : measure,
                            is_thread ? extension->ordinal : extension->size);
        json_end_object(writer);
    }
    json_end_array(writer);
}

static void write_step(JsonWriter *writer, const Step *step) {
    json_begin_object(writer, NULL, JSON_ONE_LINE);
    json_write_unsigned(writer, "thread", step->thread);
    json_write_string(writer, "op", step_kind_name(step->kind));
    write_optional(writer, "location", step->location);
    write_value(writer, "value", &step->value);
    write_optional(writer, "value_name", step->value.name);
    write_value(writer, "old", &step->old);
    write_optional(writer, "old_name", step->old.name);
    write_position(writer, &step->position);
    write_optional(writer, "note", step->note);
    write_optional(writer, "within", step->within);
    write_optional(writer, "outcome", step->outcome);
    if (step->has_way) json_write_string(writer, "way", way_name(step->way));
    write_unless_zero(writer, "length", step->length);
    if (step->stints.count > 0) write_stints(writer, &step->stints);
    if (step_is_leap(step)) write_leap(writer, step);
    write_unless_zero(writer, "alternative", step->alternative);
    if (step->is_spurious) json_write_bool(writer, "spurious", true);
    if (step->is_buffered) json_write_bool(writer, "buffered", true);
    if (step->kind == STEP_READ || step->kind == STEP_UPDATE || step->kind == STEP_FLUSH)
        write_index(writer, "source", step->source);
    if (step->missed != NO_STEP) write_index(writer, "missed", step->missed);
    if (step->order != STEP_ORDER_UNTOLD)
        json_write_string(writer, "order", step_order_name(step->order));
    if (step->is_stale) json_write_bool(writer, "stale", true);
    if (step->behind != NO_STEP) write_index(writer, "behind", step->behind);
    if (step->synchronises != NO_STEP) write_index(writer, "synchronises_with", step->synchronises);
    write_calls(writer, &step->calls);
    json_end_object(writer);
}

static void write_end(JsonWriter *writer, const ThreadEnd *end) {
    static const char *const statuses[] = {
        [THREAD_IDLE] = "idle",         [THREAD_RUNNING] = "running",
        [THREAD_CRITICAL] = "critical", [THREAD_BLOCKED] = "blocked",
        [THREAD_FINISHED] = "finished", [THREAD_FAILED] = "failed"};
    json_begin_object(writer, NULL, JSON_ONE_LINE);
    json_write_string(writer, "status", statuses[end->status]);
    write_optional(writer, "location", end->location);
    write_position(writer, &end->position);
    write_optional(writer, "note", end->note);
    write_calls(writer, &end->calls);
    json_end_object(writer);
}

static void write_link(JsonWriter *writer, const char *key, Link link) {
    if (link.to == 0) return;
    json_begin_object(writer, key, JSON_ONE_LINE);
    write_index(writer, "from", link.from);
    write_index(writer, "to", link.to);
    json_end_object(writer);
}

static void write_trace_members(JsonWriter *writer, const Trace *trace) {
    write_optional(writer, "cause", trace->cause);
    json_write_unsigned(writer, "length", trace_length(trace));
    write_index(writer, "cycle_start", trace->cycle_start);
    if (trace->shifts) json_write_bool(writer, "shifts", true);
    write_link(writer, "unordered", trace->unordered);
    write_link(writer, "missing_link", trace->missing);
    if (trace->extensions.count > 0) write_extensions(writer, &trace->extensions);
    json_begin_array(writer, "steps", JSON_INDENTED);
    for (size_t index = 0; index < trace->steps.count; index++)
        write_step(writer, &trace->steps.items[index]);
    json_end_array(writer);
    json_begin_array(writer, "ends", JSON_INDENTED);
    for (size_t index = 0; index < trace->threads.count; index++)
        write_end(writer, &trace->threads.items[index]);
    json_end_array(writer);
}

void json_report_trace(JsonWriter *writer, const char *key, const Trace *trace) {
    json_begin_object(writer, key, JSON_INDENTED);
    write_trace_members(writer, trace);
    json_end_object(writer);
}

static void write_violation(JsonWriter *writer, Property property, const Trace *trace) {
    const bool has_rival = property == PROPERTY_FCFS || property == PROPERTY_DATA_RACES;
    json_begin_object(writer, property_name(property), JSON_INDENTED);
    if (has_rival || property == PROPERTY_STARVATION_FREEDOM)
        json_write_unsigned(writer, "victim", trace->victim);
    if (has_rival) json_write_unsigned(writer, "rival", trace->rival);
    if (trace->stuck != 0) {
        json_begin_array(writer, "stuck", JSON_ONE_LINE);
        for (uint64_t rest = trace->stuck; rest != 0; rest &= rest - 1)
            json_write_unsigned(writer, NULL, (uint64_t)__builtin_ctzll(rest));
        json_end_array(writer);
    }
    write_trace_members(writer, trace);
    json_end_object(writer);
}

void json_report_bounds(JsonWriter *writer, const Run *run) {
    json_begin_array(writer, "bounds", JSON_INDENTED);
    for (size_t index = 0; index < run->bounds.count; index++) {
        const Bound *bound = &run->bounds.items[index];
        json_begin_object(writer, NULL, JSON_ONE_LINE);
        json_write_string(writer, "kind", bound_kind_name(bound->kind));
        write_optional(writer, "variable", bound->variable);
        write_position(writer, &bound->position);
        json_write_unsigned(writer, "limit", bound->limit);
        if (bound->is_given) json_write_bool(writer, "given", true);
        write_optional(writer, "message", bound->message);
        json_end_object(writer);
    }
    json_end_array(writer);
}

void json_report_assumptions(JsonWriter *writer, const Run *run) {
    json_begin_array(writer, "assumptions", JSON_INDENTED);
    for (size_t index = 0; index < run->assumptions.count; index++) {
        const Assumption *assumption = &run->assumptions.items[index];
        json_begin_object(writer, NULL, JSON_ONE_LINE);
        json_write_string(writer, "kind", assumption_kind_name(assumption->kind));
        write_optional(writer, "variable", assumption->variable);
        write_position(writer, &assumption->position);
        json_end_object(writer);
    }
    json_end_array(writer);
}

static void write_starvation(JsonWriter *writer, const Run *run) {
    if (run->starvation[WAY_LOCK] == VERDICT_SKIPPED) return;
    json_begin_object(writer, "starvation", JSON_ONE_LINE);
    for (Way way = 0; way < WAY_COUNT; way++)
        if (run->starvation[way] != VERDICT_SKIPPED)
            json_write_string(writer, way_name(way), verdict_name(run->starvation[way]));
    json_end_object(writer);
}

void json_report_verdicts(JsonWriter *writer, const Run *run) {
    json_write_string(writer, "memory", run->memory->name);
    json_write_unsigned(writer, "states", run->states);
    json_write_real(writer, "seconds", run->seconds);
    json_report_bounds(writer, run);
    json_report_assumptions(writer, run);
    if (run->bypass_kind == BYPASS_FINITE)
        json_write_unsigned(writer, "bypass", run->bypass);
    else
        json_write_string(writer, "bypass", run->bypass_kind == BYPASS_NONE ? NULL : "unbounded");
    write_optional(writer, "unfinished", run->unfinished);
    if (run->unfinished != NULL) {
        json_write_unsigned(writer, "depth", run->depth);
        write_properties(writer, "depth_covers", run_covered_to_depth(run));
    }
    write_optional(writer, "answered_by", run->answered_by != NULL ? run->answered_by->name : NULL);
    write_optional(writer, "growth", run->growth);
    write_optional(writer, "refusal", run->refusal);
    write_starvation(writer, run);
    json_begin_object(writer, "verdicts", JSON_INDENTED);
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        json_write_string(writer, property_name(property), verdict_name(run->verdicts[property]));
    json_end_object(writer);
}

static void write_spread(JsonWriter *writer, const Spread *spread) {
    json_begin_object(writer, "spread", JSON_ONE_LINE);
    json_write_unsigned(writer, "ranks", spread->ranks);
    json_begin_array(writer, "states", JSON_ONE_LINE);
    for (size_t rank = 0; rank < spread->shares.count; rank++)
        json_write_unsigned(writer, NULL, spread->shares.items[rank]);
    json_end_array(writer);
    json_write_unsigned(writer, "bytes_sent", spread->bytes_sent);
    if (spread->shares.count == 0) json_write_string(writer, "obstacle", spread->obstacle);
    json_end_object(writer);
}

static void write_run(JsonWriter *writer, const Run *run) {
    json_begin_object(writer, NULL, JSON_INDENTED);
    json_report_verdicts(writer, run);
    if (run->spread.ranks > 0) write_spread(writer, &run->spread);
    json_begin_object(writer, "traces", JSON_INDENTED);
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        if (run->traces[property] != NULL) write_violation(writer, property, run->traces[property]);
    json_end_object(writer);
    json_end_object(writer);
}

static void write_strings(JsonWriter *writer, const char *key, const StringList *strings) {
    json_begin_array(writer, key, JSON_ONE_LINE);
    for (size_t index = 0; index < strings->count; index++)
        json_write_string(writer, NULL, strings->items[index]);
    json_end_array(writer);
}

void json_report_warnings(JsonWriter *writer, const Result *result) {
    json_begin_array(writer, "warnings", JSON_INDENTED);
    for (size_t index = 0; index < result->warnings.count; index++)
        json_write_string(writer, NULL, result->warnings.items[index]);
    json_end_array(writer);
}

JsonWriter json_report_begin(Text *text, const char *file, uint32_t threads,
                             const BuildOptions *build, bool is_program) {
    JsonWriter writer = json_begin_document(text);
    json_write_string(&writer, "file", file);
    json_write_unsigned(&writer, "threads", threads);
    if (is_program) json_write_unsigned(&writer, "n", build->threads);
    if (is_program && build->has_default_threads) json_write_bool(&writer, "default_n", true);
    write_strings(&writer, "defines", &build->defines);
    if (build->companions.count > 0) write_strings(&writer, "with", &build->companions);
    if (build->include_folders.count > 0)
        write_strings(&writer, "include_folders", &build->include_folders);
    if (build->flags.count > 0) write_strings(&writer, "cflags", &build->flags);
    if (build->arguments.count > 0) write_strings(&writer, "arguments", &build->arguments);
    if (build->shared.count > 0) write_strings(&writer, "shared", &build->shared);
    write_optional(&writer, "input", build->input);
    if (build->shows_library) json_write_bool(&writer, "show_library", true);
    return writer;
}

void json_report_fingerprint(JsonWriter *writer, const Fingerprint *fingerprint) {
    json_write_string(writer, "source_digest", fingerprint->source);
    json_write_string(writer, "tools", fingerprint->tools);
}

void json_report_coverage(JsonWriter *writer, const Result *result) {
    static const char *const outcomes[] = {[THIRD_THREAD_NOT_TRIED] = "not-tried",
                                           [THIRD_THREAD_PASSES] = "passes",
                                           [THIRD_THREAD_UNDECIDED] = "undecided",
                                           [THIRD_THREAD_INTERRUPTED] = "interrupted",
                                           [THIRD_THREAD_FAILS] = "fails"};
    json_write_string(writer, "conclusion", conclusion_sentence(result));
    if (result->is_program) return;
    json_write_string(writer, "third_thread", outcomes[result->third_thread]);
    json_begin_array(writer, "covered_threads", JSON_ONE_LINE);
    for (uint32_t threads = 1; threads <= MAX_THREADS; threads++)
        if (result_covers(result, threads)) json_write_unsigned(writer, NULL, threads);
    json_end_array(writer);
}

void json_report_result(Text *text, const Result *result) {
    JsonWriter writer =
        json_report_begin(text, result->file, result->threads, &result->build, result->is_program);
    json_report_fingerprint(&writer, &result->fingerprint);
    json_write_bool(&writer, "program", result->is_program);
    json_write_bool(&writer, "doorway", result->has_doorway);
    json_write_bool(&writer, "strict", result->is_strict);
    json_write_bool(&writer, "allow_bounded", result->allows_bounded);
    json_report_coverage(&writer, result);
    json_begin_array(&writer, "endless_loops", JSON_ONE_LINE);
    for (size_t index = 0; index < result->endless_loops.count; index++) {
        json_begin_object(&writer, NULL, JSON_ONE_LINE);
        write_position(&writer, &result->endless_loops.items[index]);
        json_end_object(&writer);
    }
    json_end_array(&writer);
    write_properties(&writer, "named", result->named);
    json_report_warnings(&writer, result);
    json_begin_array(&writer, "runs", JSON_INDENTED);
    for (size_t index = 0; index < result->run_count; index++)
        write_run(&writer, &result->runs[index]);
    json_end_array(&writer);
    json_end_object(&writer);
}
