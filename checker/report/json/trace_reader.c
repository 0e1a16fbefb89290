#include "report/json/trace_reader.h"

#include <stdlib.h>

#include "engine/result/cause_words.h"
#include "report/json/json_report.h"

static const char *op_name(uint32_t kind) { return step_kind_name((StepKind)kind); }
static const char *way_word(uint32_t way) { return way_name((Way)way); }
static const char *status_name(uint32_t status) {
    return json_thread_status_name((ThreadStatus)status);
}

static Value read_value(Fields *fields, const Json *object, const char *key) {
    const Json *member = json_member(object, key);
    if (member == NULL || member->kind == JSON_NULL) return (Value){0};
    if (member->kind == JSON_NUMBER || member->kind == JSON_STRING)
        return (Value){.text = intern(member->text), .is_pointer = member->kind == JSON_STRING};
    fields_fail(fields, member, "\"%s\" must be a number or a string", key);
    return (Value){0};
}

static size_t read_index(Fields *fields, const Json *object, const char *key, size_t end) {
    const size_t index = fields_number(fields, object, key, UINT32_MAX, NO_STEP);
    if (index == NO_STEP || index < end) return index;
    fields_fail(fields, object, "\"%s\" is %zu, which is past the steps that it may name", key,
                index);
    return NO_STEP;
}

static const char *order_word(uint32_t order) { return step_order_name((StepOrder)order); }

static Link read_link(Fields *fields, const Json *object, const char *key, size_t end) {
    const Json *member = fields_get(fields, object, key, JSON_OBJECT);
    if (member == NULL) return (Link){0};
    fields_require(fields, member, "from");
    fields_require(fields, member, "to");
    const size_t to = read_index(fields, member, "to", end);
    const size_t from = read_index(fields, member, "from", to);
    return from == NO_STEP || to == NO_STEP ? (Link){0} : (Link){from, to};
}

static Calls read_calls(Fields *fields, const Json *object) {
    const Json *frames = fields_get(fields, object, "calls", JSON_ARRAY);
    Calls calls = {0};
    for (size_t index = 0; index < fields_count(frames); index++) {
        const Json *frame = &frames->members.items[index];
        fields_require(fields, frame, "function");
        fields_require(fields, frame, "file");
        if (fields_bool(fields, frame, "shown")) calls.shown = index;
        ARRAY_PUSH(&calls.frames, (CallFrame){.function = fields_string(fields, frame, "function"),
                                              .position = fields_position(fields, frame)});
    }
    return calls;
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

static Step read_step(Fields *fields, const Json *object, size_t index, uint32_t threads) {
    fields_require(fields, object, "thread");
    fields_require(fields, object, "op");
    Step step = {0};
    step.thread = (uint32_t)fields_number(fields, object, "thread", threads - 1, 0);
    step.kind =
        (StepKind)fields_choice(fields, json_member(object, "op"), "op", op_name, STEP_KIND_COUNT);
    if (step.kind <= STEP_FLUSH) {
        fields_require(fields, object, "location");
        fields_require(fields, object, "value");
    }
    if (step.kind == STEP_FOLD) fields_require(fields, object, "length");
    step.length = fields_number(fields, object, "length", UINT32_MAX, 0);
    step.stints = read_stints(fields, object, threads);
    step.alternative = (uint32_t)fields_number(fields, object, "alternative", UINT32_MAX, 0);
    step.position = fields_position(fields, object);
    step.location = fields_string(fields, object, "location");
    step.value = read_value(fields, object, "value");
    step.old = read_value(fields, object, "old");
    step.value.name = fields_string(fields, object, "value_name");
    step.old.name = fields_string(fields, object, "old_name");
    step.note = fields_string(fields, object, "note");
    step.outcome = fields_string(fields, object, "outcome");
    step.calls = read_calls(fields, object);
    step.has_way = json_member(object, "way") != NULL;
    step.way = (Way)fields_choice(fields, json_member(object, "way"), "way", way_word, WAY_COUNT);
    step.is_spurious = fields_bool(fields, object, "spurious");
    step.is_buffered = fields_bool(fields, object, "buffered");
    step.source = read_index(fields, object, "source", index);
    step.missed = read_index(fields, object, "missed", index);
    step.order = (StepOrder)fields_choice(fields, json_member(object, "order"), "order", order_word,
                                          STEP_ORDER_COUNT);
    step.is_stale = fields_bool(fields, object, "stale");
    step.behind = read_index(fields, object, "behind", index);
    step.synchronises = read_index(fields, object, "synchronises_with", index);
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
        ARRAY_PUSH(&trace->extensions, extension);
    }
}

static void read_ends(Fields *fields, const Json *ends, Trace *trace) {
    if (ends->members.count > MAX_THREADS)
        fields_fail(fields, ends, "\"ends\" has more than %d threads", MAX_THREADS);
    for (size_t index = 0; index < ends->members.count && !fields->has_failed; index++) {
        const Json *object = &ends->members.items[index];
        fields_require(fields, object, "status");
        ThreadEnd end = {0};
        end.status = (ThreadStatus)fields_choice(fields, json_member(object, "status"), "status",
                                                 status_name, THREAD_FAILED + 1);
        end.position = fields_position(fields, object);
        end.location = fields_string(fields, object, "location");
        end.note = fields_string(fields, object, "note");
        end.calls = read_calls(fields, object);
        ARRAY_PUSH(&trace->threads, end);
    }
}

Trace *trace_read(Fields *fields, const Json *object, uint32_t threads) {
    Trace *trace = trace_create();
    fields_require(fields, object, "steps");
    const Json *steps = fields_get(fields, object, "steps", JSON_ARRAY);
    for (size_t index = 0; index < fields_count(steps); index++)
        ARRAY_PUSH(&trace->steps, read_step(fields, &steps->members.items[index], index, threads));
    trace->cycle_start = read_index(fields, object, "cycle_start", trace->steps.count);
    trace->unordered = read_link(fields, object, "unordered", trace->steps.count);
    trace->missing = read_link(fields, object, "missing_link", trace->steps.count);
    trace->victim = (uint32_t)fields_number(fields, object, "victim", threads - 1, 0);
    trace->rival = (uint32_t)fields_number(fields, object, "rival", threads - 1, 0);
    const Json *stuck = fields_get(fields, object, "stuck", JSON_ARRAY);
    for (size_t index = 0; index < fields_count(stuck); index++) {
        const Json *thread = &stuck->members.items[index];
        if (thread->kind == JSON_NUMBER)
            trace->stuck |= thread_mask_of((uint32_t)strtoul(thread->text, NULL, 10));
    }
    trace->cause = fields_copy_string(fields, object, "cause");
    const Json *ends = fields_get(fields, object, "ends", JSON_ARRAY);
    if (ends != NULL) read_ends(fields, ends, trace);
    read_extensions(fields, object, trace);
    return trace;
}
