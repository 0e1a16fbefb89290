#include "report/view/conclusion.h"

#include "base/text.h"
#include "engine/memory/models.h"
#include "engine/result/verdict.h"

static const char *name_verdict(const Result *result, Verdict verdict) {
    Property property = 0;
    const Run *run = result_find_verdict(result, verdict, &property);
    return intern_format("%s is %s under %s%s", property_name(property), verdict_name(verdict),
                         run->memory->name,
                         result->third_thread == THIRD_THREAD_FAILS ? " with 3 threads" : "");
}

static const char *name_what_is_unchecked(const Result *result) {
    const PropertySet missing = result->named & ~result_applicable(result);
    if (result->nobody_enters) return "no thread ever enters";
    if (missing == 0) return "a property was skipped";
    return intern_format("%s does not apply", property_name((Property)__builtin_ctz(missing)));
}

const char *conclusion_failure(const Result *result) {
    switch (result_conclusion(result)) {
    case CONCLUSION_VIOLATED: return name_verdict(result, VERDICT_VIOLATED);
    case CONCLUSION_UNFINISHED:
        return result->third_thread == THIRD_THREAD_INTERRUPTED
                   ? "the check of 3 threads was interrupted"
                   : name_verdict(result, VERDICT_UNKNOWN);
    case CONCLUSION_UNCHECKED: return name_what_is_unchecked(result);
    case CONCLUSION_BOUNDED: return name_verdict(result, VERDICT_BOUNDED);
    default: return NULL;
    }
}

// The deciding properties that no run has skipped.
static void append_claims(Text *text, const Result *result) {
    static const char *const claims[PROPERTY_COUNT] = {
        "mutual exclusion", "no failed assertion",     "no deadlock",  "no livelock",
        "no starvation",    "first come first served", "no data race", "no thread stuck at exit"};
    StringList made = {0};
    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        bool is_made = result_property_decides(result, property);
        for (size_t index = 0; index < result->run_count; index++)
            is_made = is_made && result->runs[index].verdicts[property] != VERDICT_SKIPPED;
        if (is_made) ARRAY_PUSH(&made, claims[property]);
    }
    for (size_t index = 0; index < made.count; index++)
        text_format(text, "%s%s", list_separator(index, made.count), made.items[index]);
    ARRAY_RELEASE(&made);
}

static void append_threads(Text *text, const Result *result) {
    if (result->third_thread == THIRD_THREAD_PASSES)
        text_append(text, "for 2 and 3 threads");
    else
        text_format(text, "for %s%u thread%s", result->is_program ? "the program's " : "",
                    result->threads, plural(result->threads));
}

static bool assumes_x86(const Run *run) {
    for (size_t index = 0; index < run->assumptions.count; index++)
        if (run->assumptions.items[index].kind == ASSUMPTION_X86) return true;
    return false;
}

static const char *processors_of(const Result *result) {
    const bool heeds_orders = result_run_under(result, memory_model_of_c()) != NULL;
    if (heeds_orders && !assumes_x86(&result->runs[0]))
        return "on x86 and with the memory orders of ARM, POWER and RISC-V";
    return heeds_orders || result_run_under(result, memory_model_of_x86()) != NULL
               ? "on x86 only"
               : "under sequential consistency only, which no common processor gives";
}

// With `is_one_more`, it follows another of its kind.
static void append_assumption(Text *text, const Assumption *assumption, bool is_one_more) {
    static const char *const subjects[ASSUMPTION_KIND_COUNT] = {"assembly", "counter", "counter",
                                                                "access", "#if"};
    if (is_one_more && assumption->kind == ASSUMPTION_THIS_PROCESSOR) {
        text_format(text, "at %s:%u", assumption->position.file, assumption->position.line);
        return;
    }
    text_format(text, "%s for ", assumption_kind_name(assumption->kind));
    if (assumption->variable != NULL)
        text_format(text, "`%s`", assumption->variable);
    else
        text_format(text, "the %s at %s:%u", subjects[assumption->kind],
                    or_unknown(assumption->position.file), assumption->position.line);
}

void conclusion_append_assumptions(Text *text, const Assumptions *assumptions) {
    for (size_t index = 0; index < assumptions->count; index++) {
        text_append(text, index == 0 ? ", assuming " : list_separator(index, assumptions->count));
        const Assumption *assumption = &assumptions->items[index];
        append_assumption(text, assumption, index > 0 && assumption[-1].kind == assumption->kind);
    }
}

Assumptions conclusion_assumptions(const Result *result) {
    Assumptions all = {0};
    for (const Run *run = result->runs; run < result->runs + result->run_count; run++)
        for (size_t index = 0; index < run->assumptions.count; index++)
            assumptions_add(&all, run->assumptions.items[index]);
    return all;
}

static void append_assumptions(Text *text, const Result *result) {
    Assumptions all = conclusion_assumptions(result);
    const StringList *shared = &result->build.shared;
    if (all.count == 0 && shared->count == 0) text_append(text, ", with no assumption");
    conclusion_append_assumptions(text, &all);
    ARRAY_RELEASE(&all);
    for (size_t index = 0; index < shared->count; index++)
        text_format(text, "%s`%s`", index == 0 ? ", taking " : list_separator(index, shared->count),
                    shared->items[index]);
    if (shared->count > 0) text_append(text, " as shared");
}

const char *conclusion_sentence(const Result *result) {
    const Conclusion conclusion = result_conclusion(result);
    Text text = {0};
    if (conclusion <= CONCLUSION_BOUNDED_AS_ASKED) {
        text_append(&text, conclusion == CONCLUSION_PROVED ? "Proved "
                                                           : "Proved only within the bounds, ");
        append_threads(&text, result);
        text_format(&text, " %s", processors_of(result));
        append_assumptions(&text, result);
        text_append(&text, ": ");
        append_claims(&text, result);
    } else if (conclusion == CONCLUSION_BOUNDED) {
        text_append(&text, "Not proved, though nothing fails within the bounds ");
        append_threads(&text, result);
        text_append(&text, result->is_strict ? "; --strict passes only a proof"
                                             : "; --allow-bounded accepts that");
    } else {
        text_format(&text, "%s: %s", conclusion == CONCLUSION_VIOLATED ? "Failed" : "Not proved",
                    conclusion_failure(result));
    }
    text_append(&text, ".");
    return intern_owned(text_take(&text));
}
