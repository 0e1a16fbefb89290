#include "engine/result/result.h"

#include <string.h>

#include "base/text.h"

const char *property_name(Property property) {
    static const char *const names[PROPERTY_COUNT] = {
        "mutual-exclusion",   "assertions", "deadlock-freedom", "livelock-freedom",
        "starvation-freedom", "fcfs",       "data-races",       "stuck-at-exit"};
    return names[property];
}

const char *verdict_name(Verdict verdict) {
    static const char *const names[VERDICT_COUNT] = {[VERDICT_SKIPPED] = "skipped",
                                                     [VERDICT_HOLDS] = "holds",
                                                     [VERDICT_BOUNDED] = "bounded",
                                                     [VERDICT_UNKNOWN] = "unknown",
                                                     [VERDICT_VIOLATED] = "violated"};
    return names[verdict];
}

const char *bound_kind_name(BoundKind kind) {
    static const char *const names[BOUND_KIND_COUNT] = {
        "values", "buffer", "fuel",    "rounds",         "local-states", "heap",  "rand",
        "clock",  "depth",  "history", "load-buffering", "counter",      "status"};
    return names[kind];
}

const char *assumption_kind_name(AssumptionKind kind) {
    static const char *const names[ASSUMPTION_KIND_COUNT] = {"x86", "no-lap", "no-overflow",
                                                             "mixed-size", "this-processor"};
    return names[kind];
}

const char *result_why_inapplicable(const Result *result, Property property) {
    if (!result->is_program && property == PROPERTY_STUCK_AT_EXIT) return "a lock never exits";
    if (!result->is_program)
        return property == PROPERTY_FCFS && !result->has_doorway ? "the lock has no doorway()"
                                                                 : NULL;
    if (property == PROPERTY_MUTUAL_EXCLUSION || property == PROPERTY_FCFS)
        return "a file with main() is checked as a program";
    return property == PROPERTY_STARVATION_FREEDOM && result->endless_loops.count == 0
               ? "the program has no endless loop"
               : NULL;
}

PropertySet result_applicable(const Result *result) {
    PropertySet applicable = 0;
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        if (result_why_inapplicable(result, property) == NULL) applicable |= PROPERTY_BIT(property);
    return applicable;
}

void result_warn(Result *result, const char *format, ...) {
    Text warning = {0};
    va_list arguments;
    va_start(arguments, format);
    text_format_list(&warning, format, arguments);
    va_end(arguments);
    bool is_new = true;
    for (size_t index = 0; index < result->warnings.count; index++)
        is_new = is_new && strcmp(result->warnings.items[index], text_string(&warning)) != 0;
    if (is_new) ARRAY_PUSH(&result->warnings, text_take(&warning));
    text_release(&warning);
}

const Run *result_run_under(const Result *result, const MemoryModel *memory) {
    for (size_t index = 0; index < result->run_count; index++)
        if (result->runs[index].memory == memory) return &result->runs[index];
    return NULL;
}

PropertySet run_properties_with(const Run *run, Verdict verdict) {
    PropertySet set = 0;
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        if (run->verdicts[property] == verdict) set |= PROPERTY_BIT(property);
    return set;
}

PropertySet run_covered_to_depth(const Run *run) {
    const PropertySet safety =
        PROPERTY_BIT(PROPERTY_MUTUAL_EXCLUSION) | PROPERTY_BIT(PROPERTY_ASSERTIONS);
    return run->depth > 0 ? safety & run_properties_with(run, VERDICT_UNKNOWN) : 0;
}

static bool is_same_place(Position one, Position other) {
    return one.line == other.line &&
           (one.file == NULL || other.file == NULL ? one.file == other.file
                                                   : strcmp(one.file, other.file) == 0);
}

bool bounds_include(const Bounds *bounds, const Bound *bound) {
    const bool is_by_line = bound->kind == BOUND_VALUES || bound->kind == BOUND_FUEL;
    for (size_t index = 0; index < bounds->count; index++) {
        const Bound *told = &bounds->items[index];
        if (told->kind == bound->kind &&
            (!is_by_line || is_same_place(told->position, bound->position)))
            return true;
    }
    return false;
}

bool bounds_include_kind(const Bounds *bounds, BoundKind kind) {
    for (size_t index = 0; index < bounds->count; index++)
        if (bounds->items[index].kind == kind) return true;
    return false;
}

void bounds_add_all(Bounds *bounds, const Bounds *more) {
    for (size_t index = 0; index < more->count; index++)
        if (!bounds_include(bounds, &more->items[index])) ARRAY_PUSH(bounds, more->items[index]);
}

void assumptions_add(Assumptions *assumptions, Assumption assumption) {
    for (size_t index = 0; index < assumptions->count; index++) {
        const Assumption *told = &assumptions->items[index];
        if (told->kind == assumption.kind && told->variable == assumption.variable &&
            is_same_place(told->position, assumption.position))
            return;
    }
    ARRAY_PUSH(assumptions, assumption);
}

void run_release(Run *run) {
    ARRAY_RELEASE(&run->assumptions);
    ARRAY_RELEASE(&run->spread.shares);
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        trace_destroy(run->traces[property]);
    ARRAY_RELEASE(&run->bounds);
    *run = (Run){0};
}

void result_release(Result *result) {
    for (size_t index = 0; index < result->run_count; index++) run_release(&result->runs[index]);
    for (size_t index = 0; index < result->warnings.count; index++)
        release(result->warnings.items[index]);
    ARRAY_RELEASE(&result->warnings);
    build_options_release(&result->build);
    ARRAY_RELEASE(&result->endless_loops);
    *result = (Result){0};
}
