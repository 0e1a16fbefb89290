// The first fault is kept and later calls go on harmlessly, so that each part is read as a plain
// list of fields, with one test at the end.
#include "report/json/result_reader.h"

#include "base/json_writer.h"
#include "base/terminal.h"
#include "engine/memory/models.h"
#include "frontend/source/source.h"
#include "report/json/migration.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

typedef struct Fields {
    const char *name; // of the file
    Error *error;
    bool has_failed;
} Fields;

__attribute__((format(printf, 3, 4))) static void fields_fail(Fields *fields, const Json *where,
                                                              const char *format, ...) {
    if (fields->has_failed) return;
    Text words = {0};
    Text safe = {0};
    va_list arguments;
    va_start(arguments, format);
    text_format_list(&words, format, arguments);
    va_end(arguments);
    terminal_append_safe(&safe, text_string(&words));
    error_set(fields->error, ERROR_INPUT, "%s:%u: %s", fields->name, where->line,
              text_string(&safe));
    fields->has_failed = true;
    text_release(&words);
    text_release(&safe);
}

// Fails unless `object` is an object, with this member, and not null.
static void fields_require(Fields *fields, const Json *object, const char *key) {
    const Json *member = json_member(object, key);
    if (member == NULL || member->kind == JSON_NULL)
        fields_fail(fields, object, "expected an object with \"%s\"", key);
}

// For this and the typed forms below, a missing or null member is no fault, and gives NULL, false,
// or `absent`.
static const Json *fields_get(Fields *fields, const Json *object, const char *key, JsonKind kind) {
    static const char *const kinds[] = {
        [JSON_NULL] = "null",       [JSON_BOOL] = "true or false", [JSON_NUMBER] = "a number",
        [JSON_STRING] = "a string", [JSON_ARRAY] = "an array",     [JSON_OBJECT] = "an object"};
    const Json *member = json_member(object, key);
    if (member == NULL || member->kind == JSON_NULL) return NULL;
    if (member->kind == kind) return member;
    fields_fail(fields, member, "\"%s\" must be %s", key, kinds[kind]);
    return NULL;
}

static const char *fields_string(Fields *fields, const Json *object, const char *key) {
    const Json *member = fields_get(fields, object, key, JSON_STRING);
    return member == NULL ? NULL : intern(member->text);
}

static bool fields_bool(Fields *fields, const Json *object, const char *key) {
    const Json *member = fields_get(fields, object, key, JSON_BOOL);
    return member != NULL && strcmp(member->text, "true") == 0;
}

// Of a member that is a number or a string.
static uint64_t fields_digits(Fields *fields, const Json *member, const char *key, uint64_t most,
                              uint64_t absent) {
    if (member == NULL) return absent;
    char *end = NULL;
    errno = 0;
    const uint64_t number = strtoull(member->text, &end, 10);
    if (isdigit((unsigned char)member->text[0]) && *end == '\0' && errno == 0 && number <= most)
        return number;
    fields_fail(fields, member, "\"%s\" must be a whole number from 0 to %" PRIu64, key, most);
    return absent;
}

static uint64_t fields_number(Fields *fields, const Json *object, const char *key, uint64_t most,
                              uint64_t absent) {
    return fields_digits(fields, fields_get(fields, object, key, JSON_NUMBER), key, most, absent);
}

static size_t fields_count(const Json *array) { return array == NULL ? 0 : array->members.count; }

// The number below `count` that `name_of` spells as the string does. Fails, giving 0, if there is
// none; `what` names the set in the message. A NULL string gives 0 too.
static uint32_t fields_choice(Fields *fields, const Json *string, const char *what,
                              const char *(*name_of)(uint32_t), uint32_t count) {
    if (string == NULL) return 0;
    const char *word = string->kind == JSON_STRING ? string->text : "";
    for (uint32_t choice = 0; choice < count; choice++)
        if (strcmp(word, name_of(choice)) == 0) return choice;
    fields_fail(fields, string, "unknown %s \"%.40s\"", what, word);
    return 0;
}

static const char *model_word(uint32_t index) { return memory_model_at(index)->name; }
static const char *property_word(uint32_t property) { return property_name((Property)property); }
static const char *verdict_word(uint32_t verdict) { return verdict_name((Verdict)verdict); }
static const char *op_word(uint32_t kind) { return step_kind_name((StepKind)kind); }
static const char *way_word(uint32_t way) { return way_name((Way)way); }
static const char *order_word(uint32_t order) { return step_order_name((StepOrder)order); }

static Value read_value(Fields *fields, const Json *object, const char *key) {
    const Json *member = json_member(object, key);
    if (member == NULL || member->kind == JSON_NULL) return (Value){0};
    if (member->kind == JSON_NUMBER || member->kind == JSON_STRING)
        return (Value){.text = intern(member->text), .is_pointer = member->kind == JSON_STRING};
    fields_fail(fields, member, "\"%s\" must be a number or a string", key);
    return (Value){0};
}

static Stints read_stints(Fields *fields, const Json *object, uint32_t threads) {
    const Json *array = fields_get(fields, object, "turns", JSON_ARRAY);
    Stints stints = {0};
    size_t first_free = 0; // a period reaches back no further than to the end of the last
    for (size_t index = 0; index < fields_count(array); index++) {
        const Json *item = &array->members.items[index];
        Stint stint = {.thread = (uint32_t)fields_number(fields, item, "thread", threads - 1, 0)};
        stint.length = (uint32_t)fields_number(fields, item, "length", UINT32_MAX, 0);
        stint.silent = (uint32_t)fields_number(fields, item, "silent", UINT32_MAX, 0);
        stint.period = (uint32_t)fields_number(fields, item, "period", index + 1 - first_free, 0);
        stint.repeats = (uint32_t)fields_number(fields, item, "repeats", UINT32_MAX, 0);
        if (stint.repeats > 0) first_free = index + 1;
        ARRAY_PUSH(&stints, stint);
    }
    return stints;
}

// Its saved length is not read, since a tool may have rounded that.
static void read_leap(Fields *fields, const Json *object, const Trace *trace, Step *leap) {
    fields_require(fields, object, "lap_start");
    leap->lap_start = fields_number(fields, object, "lap_start", UINT32_MAX, 0);
    leap->laps = fields_digits(fields, fields_get(fields, object, "laps", JSON_STRING), "laps",
                               UINT64_MAX, 0);
    bool has_lap = leap->lap_start < trace->steps.count;
    for (size_t index = leap->lap_start; has_lap && index < trace->steps.count; index++)
        has_lap = trace->steps.items[index].kind != STEP_FOLD;
    if (leap->laps == 0)
        fields_fail(fields, object, "\"laps\" must be at least 1");
    else if (!has_lap)
        fields_fail(fields, object, "\"lap_start\" must be an earlier step, after any other fold");
    else if (!trace_measure_leap(trace, leap))
        fields_fail(fields, object, "\"laps\" makes the trace longer than 2^63 steps");
}

static Step read_step(Fields *fields, const Json *object, const Trace *trace, uint32_t threads) {
    fields_require(fields, object, "thread");
    fields_require(fields, object, "op");
    const uint32_t thread = (uint32_t)fields_number(fields, object, "thread", threads - 1, 0);
    const StepKind kind =
        (StepKind)fields_choice(fields, json_member(object, "op"), "op", op_word, STEP_KIND_COUNT);
    if (kind <= STEP_FLUSH) {
        fields_require(fields, object, "location");
        fields_require(fields, object, "value");
    }
    Step step = step_described(thread, kind, (Description){0});
    if (kind == STEP_FOLD && json_member(object, "laps") != NULL) {
        read_leap(fields, object, trace, &step);
    } else if (kind == STEP_FOLD) {
        fields_require(fields, object, "length");
        step.length = fields_number(fields, object, "length", UINT32_MAX, 0);
    }
    step.stints = read_stints(fields, object, threads);
    step.alternative = (uint32_t)fields_number(fields, object, "alternative", UINT32_MAX, 0);
    step.position.file = fields_string(fields, object, "file");
    step.position.line = (uint32_t)fields_number(fields, object, "line", UINT32_MAX, 0);
    step.location = fields_string(fields, object, "location");
    step.value = read_value(fields, object, "value");
    step.old = read_value(fields, object, "old");
    step.value.name = fields_string(fields, object, "value_name");
    step.old.name = fields_string(fields, object, "old_name");
    step.note = fields_string(fields, object, "note");
    step.within = fields_string(fields, object, "within");
    step.outcome = fields_string(fields, object, "outcome");
    step.way = (Way)fields_choice(fields, json_member(object, "way"), "way", way_word, WAY_COUNT);
    step.order = (StepOrder)fields_choice(fields, json_member(object, "order"), "order", order_word,
                                          STEP_ORDER_COUNT);
    step.is_spurious = fields_bool(fields, object, "spurious");
    step.is_stale = fields_bool(fields, object, "stale");
    return step;
}

static void read_extensions(Fields *fields, const Json *object, Trace *trace) {
    const Json *array = fields_get(fields, object, "extensions", JSON_ARRAY);
    for (size_t index = 0; index < fields_count(array); index++) {
        const Json *item = &array->members.items[index];
        Extension extension = {.kind = json_member(item, "parent") != NULL
                                           ? EXTENSION_THREAD
                                           : EXTENSION_SHARED_STACK};
        extension.parent = (uint8_t)fields_number(fields, item, "parent", MAX_THREADS - 1, 0);
        extension.ordinal = (uint8_t)fields_number(fields, item, "child", UINT8_MAX, 0);
        extension.offset = (uint32_t)fields_number(fields, item, "offset", UINT32_MAX, 0);
        extension.size = (uint32_t)fields_number(fields, item, "size", WORD_SIZE, 0);
        if (json_member(item, "compound") != NULL) {
            extension.kind = EXTENSION_COMPOUND;
            extension.size = (uint32_t)fields_number(fields, item, "compound", LONGEST_COMPOUND, 0);
        }
        ARRAY_PUSH(&trace->extensions, extension);
    }
}

static Trace *read_trace(Fields *fields, const Json *object, const SavedResult *saved) {
    // A program starts as many threads as it likes, and a file need not say that it is one.
    const uint32_t threads = saved->is_lock ? saved->threads : MAX_THREADS;
    Trace *trace = trace_create();
    fields_require(fields, object, "steps");
    const Json *steps = fields_get(fields, object, "steps", JSON_ARRAY);
    for (size_t index = 0; index < fields_count(steps); index++) {
        const Step step = read_step(fields, &steps->members.items[index], trace, threads);
        ARRAY_PUSH(&trace->steps, step);
    }
    trace->cycle_start = fields_number(fields, object, "cycle_start", UINT32_MAX, NO_STEP);
    if (trace->cycle_start != NO_STEP && trace->cycle_start >= trace->steps.count)
        fields_fail(fields, object, "\"cycle_start\" is past the last step");
    if (trace->cycle_start < trace_after_leaps(trace))
        fields_fail(fields, object, "\"cycle_start\" must come after every step with \"laps\"");
    read_extensions(fields, object, trace);
    return trace;
}

static const MemoryModel *read_memory(Fields *fields, const Json *object) {
    uint32_t count = 0;
    while (memory_model_at(count) != NULL) count++;
    return memory_model_at(
        fields_choice(fields, json_member(object, "memory"), "memory model", model_word, count));
}

// Passing over a trace would make a replay say that nothing fails any more. So each must be of a
// known property, and each violation must have one.
static void read_run(Fields *fields, const Json *run, SavedResult *saved) {
    fields_require(fields, run, "memory");
    fields_require(fields, run, "verdicts");
    const MemoryModel *memory = read_memory(fields, run);
    const Json *verdicts = fields_get(fields, run, "verdicts", JSON_OBJECT);
    const Json *traces = fields_get(fields, run, "traces", JSON_OBJECT);
    const size_t expected = saved->traces.count + fields_count(traces);
    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        const char *name = property_name(property);
        const Json *word = json_member(verdicts, name);
        const Json *trace = json_member(traces, name);
        const Verdict verdict =
            (Verdict)fields_choice(fields, word, "verdict", verdict_word, VERDICT_COUNT);
        if (trace != NULL)
            ARRAY_PUSH(&saved->traces,
                       (SavedTrace){read_trace(fields, trace, saved), memory, property, false});
        if (word != NULL && (trace != NULL) != (verdict == VERDICT_VIOLATED))
            fields_fail(fields, run, "%s is \"%s\" but has %s trace", name, verdict_name(verdict),
                        trace == NULL ? "no" : "a");
    }
    if (saved->traces.count < expected)
        fields_fail(fields, traces, "a trace is of an unknown property");
}

static void read_lone_trace(Fields *fields, const Json *root, SavedResult *saved) {
    const bool is_cover = fields_bool(fields, root, "covering");
    if (is_cover) fields_require(fields, root, "trace");
    const Json *trace = fields_get(fields, root, "trace", JSON_OBJECT);
    if (trace == NULL) return;
    const Json *violation = fields_get(fields, root, "violation", JSON_STRING);
    const Property property =
        violation == NULL
            ? PROPERTY_COUNT
            : (Property)fields_choice(fields, violation, "property", property_word, PROPERTY_COUNT);
    ARRAY_PUSH(&saved->traces, (SavedTrace){read_trace(fields, trace, saved),
                                            read_memory(fields, root), property, is_cover});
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

static void read_build(Fields *fields, const Json *root, SavedResult *saved) {
    BuildOptions *build = &saved->build;
    const uint32_t usual =
        migration_default_n(root, saved->threads, fields_bool(fields, root, "program"));
    build->threads = (uint32_t)fields_number(fields, root, "n", MAX_THREADS, usual);
    if (build->threads == 0) fields_fail(fields, root, "\"n\" must be at least 1");
    build->has_default_threads = fields_bool(fields, root, "default_n");
    build->defines = read_strings(fields, root, "defines");
    build->companions = read_strings(fields, root, "with");
    build->include_folders = read_strings(fields, root, "include_folders");
    build->flags = read_strings(fields, root, "cflags");
    build->arguments = read_strings(fields, root, "arguments");
    build->shared = read_strings(fields, root, "shared");
    build->input = fields_string(fields, root, "input");
    build->shows_library = fields_bool(fields, root, "show_library");
    saved->fingerprint = (Fingerprint){fields_string(fields, root, "source_digest"),
                                       fields_string(fields, root, "tools")};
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
    check_schema(fields, root);
    const Json *runs = fields_get(fields, root, "runs", JSON_ARRAY);
    if (fields_count(runs) == 0 && fields_get(fields, root, "trace", JSON_OBJECT) == NULL &&
        json_member(root, "covering") == NULL)
        fields_fail(fields, root,
                    "not a result of check or cover: it has no \"runs\" and no \"trace\"");
    fields_require(fields, root, "threads");
    saved->threads = (uint32_t)fields_number(fields, root, "threads", MAX_THREADS, 1);
    if (saved->threads == 0) fields_fail(fields, root, "\"threads\" must be at least 1");
    saved->file = fields_string(fields, root, "file");
    if (saved->file == NULL) saved->file = "";
    saved->is_lock = json_member(root, "program") != NULL && !fields_bool(fields, root, "program");
    read_build(fields, root, saved);
    if (fields->has_failed) return;
    for (size_t index = 0; index < fields_count(runs); index++)
        read_run(fields, &runs->members.items[index], saved);
    read_lone_trace(fields, root, saved);
    for (size_t index = 0; !fields->has_failed && index < saved->traces.count; index++)
        migration_apply(root, saved->traces.items[index].trace);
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
    build_options_release(&saved->build);
    while (saved->traces.count > 0) trace_destroy(saved->traces.items[--saved->traces.count].trace);
    ARRAY_RELEASE(&saved->traces);
}
