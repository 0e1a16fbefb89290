#include "report/json/result_reader.h"

#include "base/json_writer.h"
#include "base/limits.h"
#include "engine/memory/models.h"
#include "frontend/source/source.h"
#include "report/json/json_report.h"
#include "report/json/trace_reader.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static const char *model_word(uint32_t index) { return memory_model_at(index)->name; }
static const char *property_word(uint32_t property) { return property_name((Property)property); }
static const char *verdict_word(uint32_t verdict) { return verdict_name((Verdict)verdict); }
static const char *bound_word(uint32_t kind) { return bound_kind_name((BoundKind)kind); }
static const char *assumption_word(uint32_t kind) {
    return assumption_kind_name((AssumptionKind)kind);
}
static const char *third_thread_word(uint32_t outcome) {
    return json_third_thread_name((ThirdThread)outcome);
}

static size_t count_of(const Json *array) { return array == NULL ? 0 : array->members.count; }

static const MemoryModel *read_memory(Fields *fields, const Json *object) {
    uint32_t count = 0;
    while (memory_model_at(count) != NULL) count++;
    return memory_model_at(
        fields_choice(fields, json_member(object, "memory"), "memory model", model_word, count));
}

// A bound may also be just its message.
static Bound read_bound(Fields *fields, const Json *object) {
    Bound bound = {0};
    bound.kind = (BoundKind)fields_choice(fields, json_member(object, "kind"), "kind of bound",
                                          bound_word, BOUND_KIND_COUNT);
    bound.variable = fields_copy_string(fields, object, "variable");
    bound.position = fields_position(fields, object);
    bound.limit = fields_number(fields, object, "limit", UINT64_MAX, 0);
    bound.is_given = fields_bool(fields, object, "given");
    const Json *message =
        object->kind == JSON_STRING ? object : fields_get(fields, object, "message", JSON_STRING);
    bound.message = duplicate_string(message == NULL ? "a bound cut the search" : message->text);
    return bound;
}

static Assumption read_assumption(Fields *fields, const Json *object) {
    const uint32_t kind = fields_choice(fields, json_member(object, "kind"), "kind of assumption",
                                        assumption_word, ASSUMPTION_KIND_COUNT);
    return (Assumption){(AssumptionKind)kind, fields_position(fields, object)};
}

static void read_bypass(Fields *fields, const Json *object, Run *run) {
    const Json *bypass = json_member(object, "bypass");
    if (bypass == NULL || bypass->kind == JSON_NULL) return;
    const bool is_unbounded = bypass->kind == JSON_STRING && strcmp(bypass->text, "unbounded") == 0;
    run->bypass_kind = is_unbounded ? BYPASS_UNBOUNDED : BYPASS_FINITE;
    if (!is_unbounded) run->bypass = fields_number(fields, object, "bypass", UINT64_MAX, 0);
}

// A run holds its reason as a static string.
static const char *read_unfinished(Fields *fields, const Json *object) {
    const Json *words = fields_get(fields, object, "unfinished", JSON_STRING);
    if (words == NULL) return NULL;
    for (StopReason reason = STOP_MEMORY; reason <= STOP_INTERRUPT; reason++)
        if (strcmp(words->text, limits_describe(reason)) == 0) return limits_describe(reason);
    return "the search was not finished";
}

static void read_verdicts(Fields *fields, const Json *object, Run *run, uint32_t threads) {
    const Json *verdicts = fields_get(fields, object, "verdicts", JSON_OBJECT);
    const Json *traces = fields_get(fields, object, "traces", JSON_OBJECT);
    size_t known_traces = 0;
    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        const char *name = property_name(property);
        const Json *verdict = json_member(verdicts, name);
        const Json *trace = json_member(traces, name);
        run->verdicts[property] =
            (Verdict)fields_choice(fields, verdict, "verdict", verdict_word, VERDICT_COUNT);
        if (trace != NULL) {
            known_traces++;
            run->traces[property] = trace_read(fields, trace, run->memory, threads);
            if (verdict == NULL) run->verdicts[property] = VERDICT_VIOLATED;
        }
        if ((trace != NULL) != (run->verdicts[property] == VERDICT_VIOLATED))
            fields_fail(fields, object, "%s is \"%s\" but has %s trace", name,
                        verdict_name(run->verdicts[property]), trace == NULL ? "no" : "a");
    }
    // Passing over a trace would make a replay say that nothing fails any more.
    if (known_traces < count_of(traces))
        fields_fail(fields, traces, "a trace is of an unknown property");
}

static void read_run(Fields *fields, const Json *object, Run *run, uint32_t threads) {
    fields_require(fields, object, "memory");
    fields_require(fields, object, "verdicts");
    run->memory = read_memory(fields, object);
    run->states = fields_number(fields, object, "states", UINT64_MAX, 0);
    const Json *seconds = fields_get(fields, object, "seconds", JSON_NUMBER);
    if (seconds != NULL) run->seconds = strtod(seconds->text, NULL);
    const Json *bounds = fields_get(fields, object, "bounds", JSON_ARRAY);
    for (size_t index = 0; index < count_of(bounds); index++)
        ARRAY_PUSH(&run->bounds, read_bound(fields, &bounds->members.items[index]));
    const Json *assumptions = fields_get(fields, object, "assumptions", JSON_ARRAY);
    for (size_t index = 0; index < count_of(assumptions); index++)
        ARRAY_PUSH(&run->assumptions, read_assumption(fields, &assumptions->members.items[index]));
    read_bypass(fields, object, run);
    run->refusal = fields_copy_string(fields, object, "refusal");
    run->unfinished = read_unfinished(fields, object);
    run->growth = fields_copy_string(fields, object, "growth");
    run->depth = fields_number(fields, object, "depth", UINT64_MAX, 0);
    const Json *starvation = fields_get(fields, object, "starvation", JSON_OBJECT);
    for (Way way = 0; way < WAY_COUNT; way++)
        run->starvation[way] = (Verdict)fields_choice(
            fields, json_member(starvation, way_name(way)), "verdict", verdict_word, VERDICT_COUNT);
    read_verdicts(fields, object, run, threads);
}

static void read_heading(Fields *fields, const Json *root, Result *result) {
    fields_require(fields, root, "threads");
    result->threads = (uint32_t)fields_number(fields, root, "threads", SAVED_MOST_THREADS, 1);
    if (result->threads == 0) fields_fail(fields, root, "\"threads\" must be at least 1");
    result->file = fields_copy_string(fields, root, "file");
    if (result->file == NULL) result->file = duplicate_string("");
    result->is_program = fields_bool(fields, root, "program");
    result->has_doorway = fields_bool(fields, root, "doorway");
    result->is_strict = fields_bool(fields, root, "strict");
    result->allows_bounded = fields_bool(fields, root, "allow_bounded");
    result->third_thread =
        (ThirdThread)fields_choice(fields, json_member(root, "third_thread"), "outcome",
                                   third_thread_word, THIRD_THREAD_FAILS + 1);
    const Json *loops = fields_get(fields, root, "endless_loops", JSON_ARRAY);
    for (size_t index = 0; index < count_of(loops); index++)
        ARRAY_PUSH(&result->endless_loops, fields_position(fields, &loops->members.items[index]));
    const Json *named = fields_get(fields, root, "named", JSON_ARRAY);
    for (size_t index = 0; index < count_of(named); index++)
        result->named |= PROPERTY_BIT(fields_choice(fields, &named->members.items[index],
                                                    "property", property_word, PROPERTY_COUNT));
    const Json *warnings = fields_get(fields, root, "warnings", JSON_ARRAY);
    for (size_t index = 0; index < count_of(warnings); index++)
        if (warnings->members.items[index].kind == JSON_STRING)
            ARRAY_PUSH(&result->warnings, duplicate_string(warnings->members.items[index].text));
}

static StringList read_strings(Fields *fields, const Json *root, const char *key) {
    StringList strings = {0};
    const Json *array = fields_get(fields, root, key, JSON_ARRAY);
    for (size_t index = 0; index < count_of(array); index++) {
        const Json *item = &array->members.items[index];
        const bool is_define = strcmp(key, "defines") == 0;
        if (item->kind == JSON_STRING &&
            (!is_define || isalpha((unsigned char)*item->text) || *item->text == '_'))
            ARRAY_PUSH(&strings, duplicate_string(item->text));
        else
            fields_fail(fields, item, "each of \"%s\" must be a string%s", key,
                        is_define ? ", NAME or NAME=VALUE" : "");
    }
    return strings;
}

static void read_build(Fields *fields, const Json *root, Result *result) {
    BuildOptions *build = &result->build;
    build->threads =
        (uint32_t)fields_number(fields, root, "n", SAVED_MOST_THREADS, result->threads);
    if (build->threads == 0) fields_fail(fields, root, "\"n\" must be at least 1");
    build->has_default_threads = fields_bool(fields, root, "default_n");
    build->defines = read_strings(fields, root, "defines");
    build->companions = read_strings(fields, root, "with");
    build->include_folders = read_strings(fields, root, "include_folders");
    build->flags = read_strings(fields, root, "cflags");
    build->arguments = read_strings(fields, root, "arguments");
    build->shared = read_strings(fields, root, "shared");
    build->input = fields_copy_string(fields, root, "input");
}

static void check_schema(Fields *fields, const Json *root) {
    const uint64_t schema = fields_number(fields, root, "schema", UINT64_MAX, 0);
    if (schema == 0) fields_fail(fields, root, "not a result of picklock: it has no \"schema\"");
    if (schema > JSON_SCHEMA)
        fields_fail(fields, root,
                    "schema %" PRIu64 " is newer than this picklock, which reads schema %d", schema,
                    JSON_SCHEMA);
}

static void read_document(Fields *fields, const Json *root, SavedResult *saved) {
    Result *result = &saved->result;
    check_schema(fields, root);
    const Json *runs = fields_get(fields, root, "runs", JSON_ARRAY);
    const Json *trace = fields_get(fields, root, "trace", JSON_OBJECT);
    saved->is_cover = json_member(root, "covering") != NULL;
    if (count_of(runs) == 0 && trace == NULL && !saved->is_cover)
        fields_fail(fields, root,
                    "not a result of check or cover: it has no \"runs\" and no \"trace\"");
    if (count_of(runs) > MAX_MEMORY_MODELS) fields_fail(fields, root, "it has too many \"runs\"");
    read_heading(fields, root, result);
    read_build(fields, root, result);
    if (fields->has_failed) return;
    // A program starts as many threads as it likes, and a file need not say that it is one.
    saved->is_lock = json_member(root, "program") != NULL && !result->is_program;
    const uint32_t threads = saved->is_lock ? result->threads : SAVED_MOST_THREADS;
    result->run_count = count_of(runs);
    for (size_t index = 0; index < count_of(runs); index++)
        read_run(fields, &runs->members.items[index], &result->runs[index], threads);
    saved->memory = read_memory(fields, root);
    const Json *violation = fields_get(fields, root, "violation", JSON_STRING);
    saved->violation = violation == NULL ? PROPERTY_COUNT
                                         : (Property)fields_choice(fields, violation, "property",
                                                                   property_word, PROPERTY_COUNT);
    if (trace != NULL) saved->trace = trace_read(fields, trace, saved->memory, threads);
}

bool result_parse(const char *name, const Text *text, SavedResult *saved, Error *error) {
    Fields fields = {.name = name, .error = error};
    Json root;
    *saved = (SavedResult){0};
    fields.has_failed = !json_parse(name, text, &root, error);
    if (!fields.has_failed) read_document(&fields, &root, saved);
    json_release(&root);
    if (fields.has_failed) saved_result_release(saved);
    return !fields.has_failed;
}

// A result saved by redirection may be UTF-16 or have a byte-order mark, like any text file.
bool result_read(const char *path, SavedResult *saved, Error *error) {
    Source source;
    *saved = (SavedResult){0};
    if (!source_load(&source, path, error)) return false;
    const bool is_read = result_parse(path, &source.text, saved, error);
    source_release(&source);
    return is_read;
}

void saved_result_release(SavedResult *saved) {
    result_release(&saved->result);
    trace_destroy(saved->trace);
    saved->trace = NULL;
}
