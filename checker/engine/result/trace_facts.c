#include "engine/result/trace_facts.h"

#include "base/text.h"
#include "frontend/machine/semantics.h"

#include <string.h>

bool steps_overlap(const Step *one, const Step *other) {
    if (one->size > 0 && other->size > 0)
        return bytes_overlap(one->address, one->size, other->address, other->size);
    return one->location != NULL && other->location != NULL &&
           strcmp(one->location, other->location) == 0;
}

size_t trace_step_number(const Trace *trace, size_t index) {
    return trace_length_between(trace, 0,
                                index < trace->steps.count ? index + 1 : trace->steps.count);
}

const char *trace_spell_steps(const Trace *trace, size_t count) {
    char *digits =
        trace_after_leaps(trace) > 0 ? string_of_count(count) : string_format("%zu", count);
    const char *words = intern_format("%s step%s", digits, plural(count));
    release(digits);
    return words;
}

size_t trace_flush_of(const Trace *trace, size_t write) {
    for (size_t index = write + 1; index < trace->steps.count; index++) {
        const Step *step = &trace->steps.items[index];
        if (step->kind == STEP_FLUSH && step->source == write) return index;
    }
    return NO_STEP;
}

uint32_t trace_thread_count(const Trace *trace) {
    uint32_t count = (uint32_t)trace->threads.count;
    for (size_t index = 0; index < trace->steps.count; index++)
        if (trace->steps.items[index].thread >= count) count = trace->steps.items[index].thread + 1;
    return count;
}

static bool agrees_on_file(const char **first, const Position *position) {
    if (position->file == NULL) return true;
    if (*first == NULL) *first = position->file;
    return strcmp(*first, position->file) == 0;
}

bool trace_is_in_one_file(const Trace *trace) {
    const char *first = NULL;
    for (size_t index = 0; index < trace->steps.count; index++) {
        const Step *step = &trace->steps.items[index];
        if (!agrees_on_file(&first, step_place(step)) ||
            step->calls.shown < calls_own_frame(&step->calls))
            return false;
    }
    for (size_t index = 0; index < trace->threads.count; index++)
        if (!agrees_on_file(&first, thread_end_place(&trace->threads.items[index]))) return false;
    return true;
}

const char *position_file_name(const Position *position) {
    return position->file == NULL ? "" : path_last_part(position->file);
}
