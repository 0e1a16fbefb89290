#include "engine/result/trace.h"

Trace *trace_create(void) {
    Trace *trace = allocate(1, sizeof *trace);
    trace->cycle_start = NO_STEP;
    return trace;
}

Step step_described(uint32_t thread, StepKind kind, Description description) {
    return (Step){.thread = thread,
                  .kind = kind,
                  .position = description.position,
                  .location = description.location,
                  .note = description.note,
                  .within = description.within,
                  .source = NO_STEP,
                  .missed = NO_STEP,
                  .behind = NO_STEP,
                  .synchronises = NO_STEP};
}

void step_release(Step *step) {
    ARRAY_RELEASE(&step->calls.frames);
    ARRAY_RELEASE(&step->stints);
    ARRAY_RELEASE(&step->holdings);
}

void trace_destroy(Trace *trace) {
    if (trace == NULL) return;
    for (size_t index = 0; index < trace->steps.count; index++)
        step_release(&trace->steps.items[index]);
    for (size_t index = 0; index < trace->threads.count; index++)
        ARRAY_RELEASE(&trace->threads.items[index].calls.frames);
    ARRAY_RELEASE(&trace->landmarks);
    ARRAY_RELEASE(&trace->extensions);
    ARRAY_RELEASE(&trace->steps);
    ARRAY_RELEASE(&trace->threads);
    release(trace);
}

const char *step_kind_name(StepKind kind) {
    static const char *const names[STEP_KIND_COUNT] = {
        [STEP_READ] = "read",       [STEP_WRITE] = "write",
        [STEP_UPDATE] = "update",   [STEP_FLUSH] = "flush",
        [STEP_FENCE] = "fence",     [STEP_CHOOSE] = "choose",
        [STEP_CALL] = "call",       [STEP_START] = "start",
        [STEP_LEAVE] = "leave",     [STEP_INTERNAL] = "internal",
        [STEP_DOORWAY] = "doorway", [STEP_INTERNAL_FLUSH] = "internal-flush",
        [STEP_ENTER] = "enter",     [STEP_IDLE] = "idle",
        [STEP_ROUND] = "round",     [STEP_FOLD] = "fold",
        [STEP_FINISH] = "finish",   [STEP_FAIL] = "fail",
    };
    return names[kind];
}

const char *way_name(Way way) {
    static const char *const names[WAY_COUNT] = {"write", "try", "read"};
    return names[way];
}

bool step_is_move(StepKind kind) { return kind < STEP_DOORWAY; }

bool step_has_length(StepKind kind) { return kind <= STEP_FLUSH || kind == STEP_CALL; }

size_t trace_length(const Trace *trace) {
    return trace_length_between(trace, 0, trace->steps.count);
}

size_t trace_length_between(const Trace *trace, size_t first, size_t end) {
    size_t length = 0;
    for (size_t index = first; index < end; index++)
        length += step_length(&trace->steps.items[index]);
    return length;
}

size_t trace_after_leaps(const Trace *trace) {
    size_t index = trace->steps.count;
    while (index > 0 && !step_is_leap(&trace->steps.items[index - 1])) index--;
    return index;
}

bool trace_measure_leap(const Trace *trace, Step *leap) {
    const uint64_t lap = trace_length_between(trace, leap->lap_start, trace->steps.count);
    const uint64_t length = trace_length(trace);
    leap->length = leap->laps * lap;
    return length < LONGEST_TRACE && (lap == 0 || leap->laps <= (LONGEST_TRACE - length) / lap);
}

const char *step_order_name(StepOrder order) {
    static const char *const names[STEP_ORDER_COUNT] = {"",        "plain",   "relaxed", "acquire",
                                                        "release", "acq_rel", "seq_cst"};
    return names[order];
}
