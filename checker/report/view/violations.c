#include "report/view/violations.h"

#include "engine/memory/model.h"
#include "engine/result/trace_facts.h"
#include "engine/result/verdict.h"

static const char *title_of(const Trace *trace, Property property, const MemoryModel *memory) {
    Text title = {0};
    const size_t length = trace_length(trace);
    text_format(&title, "%s %s under %s", property_name(property),
                property == PROPERTY_ASSERTIONS   ? "are violated"
                : property == PROPERTY_DATA_RACES ? "are found"
                                                  : "is violated",
                memory->name);
    size_t stem = length;
    if (trace->cycle_start != NO_STEP)
        stem = trace->cycle_start == 0 ? 0 : trace_step_number(trace, trace->cycle_start - 1);
    if (stem > 0) text_format(&title, ", in %s", trace_spell_steps(trace, stem));
    if (length > stem)
        text_format(&title, "%s a loop of %zu", stem > 0 ? " and" : ", in", length - stem);
    return intern_owned(text_take(&title));
}

static void add_property(Violations *violations, const Result *result, Property property) {
    const size_t first = violations->count;
    for (size_t index = 0; index < result->run_count; index++) {
        const Run *run = &result->runs[index];
        const Trace *trace = run->traces[property];
        if (trace == NULL) continue;
        const bool is_stuck = run->traces[PROPERTY_DEADLOCK_FREEDOM] != NULL ||
                              run->traces[PROPERTY_LIVELOCK_FREEDOM] != NULL;
        const bool is_implied =
            property == PROPERTY_STARVATION_FREEDOM && is_stuck && !result->is_program;
        const TitledTrace titled = {title_of(trace, property, run->memory), trace, property,
                                    result->is_unfolded};
        ARRAY_PUSH(violations,
                   (Violation){titled, run->memory, violations->count > first, is_implied});
    }
}

Violations violations_of_result(const Result *result) {
    Violations violations = {0};
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        if (result_property_decides(result, property)) add_property(&violations, result, property);
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        if (!result_property_decides(result, property)) add_property(&violations, result, property);
    return violations;
}
