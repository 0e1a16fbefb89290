#include "report/json/result_reader.h"

#include "base/json_writer.h"
#include "base/limits.h"
#include "engine/memory/models.h"
#include "frontend/source/source.h"
#include "report/json/json_report.h"
#include "report/json/migration.h"
#include "report/json/trace_reader.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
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

static const MemoryModel *read_memory(Fields *fields, const Json *object) {
    uint32_t count = 0;
    while (memory_model_at(count) != NULL) count++;
    return memory_model_at(
        fields_choice(fields, json_member(object, "memory"), "memory model", model_word, count));
}

static Bound read_bound(Fields *fields, const Json *object) {
    Bound bound = {0};
    bound.kind = (BoundKind)fields_choice(fields, json_member(object, "kind"), "kind of bound",
                                          bound_word, BOUND_KIND_COUNT);
    bound.variable = fields_string(fields, object, "variable");
    bound.position = fields_position(fields, object);
    bound.limit = fields_number(fields, object, "limit", UINT64_MAX, 0);
    bound.is_given = fields_bool(fields, object, "given");
    const Json *message = fields_get(fields, object, "message", JSON_STRING);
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
            run->traces[property] = trace_read(fields, trace, threads);
            if (verdict == NULL) run->verdicts[property] = VERDICT_VIOLATED;
        }
        if ((trace != NULL) != (run->verdicts[property] == VERDICT_VIOLATED))
            fields_fail(fields, object, "%s is \"%s\" but has %s trace", name,
                        verdict_name(run->verdicts[property]), trace == NULL ? "no" : "a");
    }
    // Passing over a trace would make a replay say that nothing fails any more.
    if (known_traces < fields_count(traces))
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
    for (size_t index = 0; index < fields_count(bounds); index++)
        ARRAY_PUSH(&run->bounds, read_bound(fields, &bounds->members.items[index]));
    const Json *assumptions = fields_get(fields, object, "assumptions", JSON_ARRAY);
    for (size_t index = 0; index < fields_count(assumptions); index++)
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
    result->threads = (uint32_t)fields_number(fields, root, "threads", MAX_THREADS, 1);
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
    for (size_t index = 0; index < fields_count(loops); index++)
        ARRAY_PUSH(&result->endless_loops, fields_position(fields, &loops->members.items[index]));
    const Json *named = fields_get(fields, root, "named", JSON_ARRAY);
    for (size_t index = 0; index < fields_count(named); index++)
        result->named |= PROPERTY_BIT(fields_choice(fields, &named->members.items[index],
                                                    "property", property_word, PROPERTY_COUNT));
    const Json *warnings = fields_get(fields, root, "warnings", JSON_ARRAY);
    for (size_t index = 0; index < fields_count(warnings); index++)
        if (warnings->members.items[index].kind == JSON_STRING)
            ARRAY_PUSH(&result->warnings, duplicate_string(warnings->members.items[index].text));
}

static StringList read_strings(Fields *fields, const Json *root, const char *key) {
    StringList strings = {0};
    const Json *array = fields_get(fields, root, key, JSON_ARRAY);
    for (size_t index = 0; index < fields_count(array); index++) {
        const Json *item = &array->members.items[index];
        const bool is_define = strcmp(key, "defines") == 0;
        if (item->kind == JSON_STRING &&
            (!is_define || isalpha((unsigned char)*item->text) || *item->text == '_'))
            ARRAY_PUSH(&strings, intern(item->text));
        else
            fields_fail(fields, item, "each of \"%s\" must be a string%s", key,
                        is_define ? ", NAME or NAME=VALUE" : "");
    }
    return strings;
}

static void read_short_string(Fields *fields, const Json *root, const char *key, char *string,
                              size_t size) {
    const Json *member = fields_get(fields, root, key, JSON_STRING);
    snprintf(string, size, "%s", member != NULL ? member->text : "");
}

static void read_build(Fields *fields, const Json *root, Result *result) {
    BuildOptions *build = &result->build;
    build->threads = (uint32_t)fields_number(fields, root, "n", MAX_THREADS, result->threads);
    if (build->threads == 0) fields_fail(fields, root, "\"n\" must be at least 1");
    build->has_default_threads = fields_bool(fields, root, "default_n");
    build->defines = read_strings(fields, root, "defines");
    build->companions = read_strings(fields, root, "with");
    build->include_folders = read_strings(fields, root, "include_folders");
    build->flags = read_strings(fields, root, "cflags");
    build->arguments = read_strings(fields, root, "arguments");
    build->shared = read_strings(fields, root, "shared");
    build->input = fields_string(fields, root, "input");
    Fingerprint *print = &result->fingerprint;
    read_short_string(fields, root, "source_digest", print->source, sizeof print->source);
    read_short_string(fields, root, "tools", print->tools, sizeof print->tools);
}

static void check_schema(Fields *fields, const Json *root) {
    const uint64_t schema = fields_number(fields, root, "schema", UINT64_MAX, 0);
    if (schema == 0) fields_fail(fields, root, "not a result of picklock: it has no \"schema\"");
    if (schema > JSON_SCHEMA)
        fields_fail(fields, root,
                    "schema %" PRIu64 " is newer than this picklock, which reads schema %d", schema,
                    JSON_SCHEMA);
}

static void read_runs(Fields *fields, const Json *runs, SavedResult *saved, uint32_t threads) {
    saved->result.run_count = fields_count(runs);
    for (size_t index = 0; index < fields_count(runs); index++) {
        Run *run = &saved->result.runs[index];
        read_run(fields, &runs->members.items[index], run, threads);
        for (Property property = 0; property < PROPERTY_COUNT; property++)
            if (run->traces[property] != NULL)
                ARRAY_PUSH(&saved->traces,
                           (SavedTrace){run->traces[property], run->memory, property, false});
    }
}

static void read_lone_trace(Fields *fields, const Json *root, SavedResult *saved,
                            uint32_t threads) {
    const bool is_cover = fields_bool(fields, root, "covering");
    if (is_cover) fields_require(fields, root, "trace");
    const Json *trace = fields_get(fields, root, "trace", JSON_OBJECT);
    if (trace == NULL) return;
    const Json *violation = fields_get(fields, root, "violation", JSON_STRING);
    const Property property =
        violation == NULL
            ? PROPERTY_COUNT
            : (Property)fields_choice(fields, violation, "property", property_word, PROPERTY_COUNT);
    saved->trace = trace_read(fields, trace, threads);
    ARRAY_PUSH(&saved->traces,
               (SavedTrace){saved->trace, read_memory(fields, root), property, is_cover});
}

static void read_document(Fields *fields, const Json *root, SavedResult *saved) {
    Result *result = &saved->result;
    check_schema(fields, root);
    const Json *runs = fields_get(fields, root, "runs", JSON_ARRAY);
    if (fields_count(runs) == 0 && fields_get(fields, root, "trace", JSON_OBJECT) == NULL &&
        json_member(root, "covering") == NULL)
        fields_fail(fields, root,
                    "not a result of check or cover: it has no \"runs\" and no \"trace\"");
    if (fields_count(runs) > MAX_MEMORY_MODELS)
        fields_fail(fields, root, "it has too many \"runs\"");
    read_heading(fields, root, result);
    read_build(fields, root, result);
    if (fields->has_failed) return;
    // A program starts as many threads as it likes, and a file need not say that it is one.
    saved->is_lock = json_member(root, "program") != NULL && !result->is_program;
    const uint32_t threads = saved->is_lock ? result->threads : MAX_THREADS;
    read_runs(fields, runs, saved, threads);
    read_lone_trace(fields, root, saved, threads);
    for (size_t index = 0; !fields->has_failed && index < saved->traces.count; index++)
        migration_apply(root, result, saved->traces.items[index].trace);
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

Stints saved_fold_stints(const Step *fold, const World *start) {
    if (fold->stints.count == 0) return migration_find_stints(fold, start);
    Stints stints = {0};
    for (size_t index = 0; index < fold->stints.count; index++)
        ARRAY_PUSH(&stints, fold->stints.items[index]);
    return stints;
}

void saved_result_release(SavedResult *saved) {
    result_release(&saved->result);
    trace_destroy(saved->trace);
    saved->trace = NULL;
    ARRAY_RELEASE(&saved->traces);
}
