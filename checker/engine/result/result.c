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
    static const char *const names[VERDICT_COUNT] = {"skipped", "holds", "bounded", "violated",
                                                     "unknown"};
    return names[verdict];
}

const char *bound_kind_name(BoundKind kind) {
    static const char *const names[BOUND_KIND_COUNT] = {
        "values", "buffer", "fuel",  "rounds",  "local-states",  "heap",
        "rand",   "clock",  "depth", "history", "load-buffering"};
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

bool result_property_decides(const Result *result, Property property) {
    if (property == PROPERTY_ASSERTIONS) return true;
    if (result->named != 0) return (result->named & PROPERTY_BIT(property)) != 0;
    return property <= PROPERTY_LIVELOCK_FREEDOM ||
           (result->races_decide && property == PROPERTY_DATA_RACES) ||
           (result->is_strict &&
            (property == PROPERTY_DATA_RACES || property == PROPERTY_STUCK_AT_EXIT));
}

// Under --strict, a property must be proved if it was named, or if it applies and decides.
static bool needs_proof(const Result *result, Property property) {
    const PropertySet asked = result->named != 0 ? result->named : result_applicable(result);
    return result->is_strict && (asked & PROPERTY_BIT(property)) != 0 &&
           result_property_decides(result, property);
}

ExitCode result_exit_code(const Result *result) {
    ExitCode code =
        result->is_strict && result->nobody_enters ? EXIT_UNFINISHED : EXIT_NOTHING_FOUND;
    for (size_t index = 0; index < result->run_count; index++) {
        for (Property property = 0; property < PROPERTY_COUNT; property++) {
            const Verdict verdict = result->runs[index].verdicts[property];
            if (verdict == VERDICT_VIOLATED && result_property_decides(result, property))
                return EXIT_VIOLATION;
            if (verdict == VERDICT_UNKNOWN ||
                (verdict != VERDICT_HOLDS && needs_proof(result, property)))
                code = EXIT_UNFINISHED;
        }
    }
    return code;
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

void run_release(Run *run) {
    release(run->growth);
    ARRAY_RELEASE(&run->spread.shares);
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        trace_destroy(run->traces[property]);
    for (size_t index = 0; index < run->bounds.count; index++) {
        Bound *bound = &run->bounds.items[index];
        release(bound->variable);
        release(bound->position.file);
        release(bound->message);
    }
    ARRAY_RELEASE(&run->bounds);
    *run = (Run){0};
}

void result_release(Result *result) {
    for (size_t index = 0; index < result->run_count; index++) run_release(&result->runs[index]);
    for (size_t index = 0; index < result->warnings.count; index++)
        release(result->warnings.items[index]);
    ARRAY_RELEASE(&result->warnings);
    build_options_release_copy(&result->build);
    for (size_t index = 0; index < result->endless_loops.count; index++)
        release(result->endless_loops.items[index].file);
    ARRAY_RELEASE(&result->endless_loops);
    release(result->file);
    *result = (Result){0};
}
