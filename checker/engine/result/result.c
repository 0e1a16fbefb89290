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

const char *assumption_kind_name(AssumptionKind kind) {
    static const char *const names[ASSUMPTION_KIND_COUNT] = {"x86"};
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

// An unfair lock is still a lock. A failed assertion has a verdict even if it was not named, and so
// has a race under a model that gives a program with one no meaning.
bool result_property_decides(const Result *result, Property property) {
    if (property == PROPERTY_ASSERTIONS || property == PROPERTY_DATA_RACES) return true;
    if (result->named != 0) return (result->named & PROPERTY_BIT(property)) != 0;
    return property != PROPERTY_STARVATION_FREEDOM && property != PROPERTY_FCFS;
}

static bool accepts_bounds(const Result *result, const Run *run) {
    bool are_given = run->bounds.count > 0;
    for (size_t index = 0; index < run->bounds.count; index++)
        are_given = are_given && run->bounds.items[index].is_given;
    return !result->is_strict && (are_given || result->allows_bounded);
}

static Conclusion conclusion_of_verdict(const Result *result, const Run *run, Property property) {
    const Verdict verdict = run->verdicts[property];
    if (verdict == VERDICT_UNKNOWN) return CONCLUSION_UNFINISHED;
    if (verdict == VERDICT_HOLDS || !result_property_decides(result, property))
        return CONCLUSION_PROVED;
    if (verdict == VERDICT_VIOLATED) return CONCLUSION_VIOLATED;
    if (verdict == VERDICT_BOUNDED)
        return accepts_bounds(result, run) ? CONCLUSION_BOUNDED_AS_ASKED : CONCLUSION_BOUNDED;
    const bool is_asked = result->named == 0 || (result->named & PROPERTY_BIT(property)) != 0;
    return is_asked && result_why_inapplicable(result, property) == NULL ? CONCLUSION_UNCHECKED
                                                                         : CONCLUSION_PROVED;
}

static bool has_checked_too_little(const Result *result) {
    const PropertySet inapplicable = result->named & ~result_applicable(result);
    return result->nobody_enters ||
           (inapplicable != 0 && (result->is_strict || inapplicable == result->named));
}

Conclusion result_conclusion(const Result *result) {
    Conclusion worst = has_checked_too_little(result) ? CONCLUSION_UNCHECKED : CONCLUSION_PROVED;
    if (result->third_thread == THIRD_THREAD_INTERRUPTED) worst = CONCLUSION_UNFINISHED;
    for (size_t index = 0; index < result->run_count; index++) {
        for (Property property = 0; property < PROPERTY_COUNT; property++) {
            const Conclusion own = conclusion_of_verdict(result, &result->runs[index], property);
            if (own > worst) worst = own;
        }
    }
    return worst;
}

ExitCode result_exit_code(const Result *result) {
    const Conclusion conclusion = result_conclusion(result);
    if (conclusion == CONCLUSION_VIOLATED) return EXIT_VIOLATION;
    return conclusion <= CONCLUSION_BOUNDED_AS_ASKED ? EXIT_NOTHING_FOUND : EXIT_UNFINISHED;
}

// An `unknown` keeps a result from passing whether or not its property decides.
const Run *result_find_verdict(const Result *result, Verdict verdict, Property *property) {
    for (*property = 0; *property < PROPERTY_COUNT; ++*property)
        for (const Run *run = result->runs; run < result->runs + result->run_count; run++)
            if (run->verdicts[*property] == verdict &&
                (verdict == VERDICT_UNKNOWN || result_property_decides(result, *property)))
                return run;
    return NULL;
}

bool result_covers(const Result *result, uint32_t threads) {
    switch (result->third_thread) {
    case THIRD_THREAD_NOT_TRIED:
        return threads == result->threads && result_exit_code(result) == EXIT_NOTHING_FOUND;
    case THIRD_THREAD_PASSES: return threads == 2 || threads == 3;
    default: return threads == 2;
    }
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

void run_release(Run *run) {
    release(run->growth);
    release(run->refusal);
    for (size_t index = 0; index < run->assumptions.count; index++)
        release(run->assumptions.items[index].position.file);
    ARRAY_RELEASE(&run->assumptions);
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
