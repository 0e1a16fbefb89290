// Builds traces from short scripts, so that reports can be tested without a search.
//
// A script is steps between semicolons, each "THREAD OP [LOCATION VALUE] [LINE]", and "loop" where
// the cycle starts. Store buffers are followed here, so a flush needs no operands.
#ifndef PICKLOCK_TESTS_UNIT_SCRIPTED_TRACE_H
#define PICKLOCK_TESTS_UNIT_SCRIPTED_TRACE_H

#include "base/text.h"
#include "engine/memory/models.h"
#include "engine/result/result.h"
#include "engine/result/trace_facts.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#define SC memory_model_strongest()
#define TSO memory_model_of_x86()

#define SCRIPT_FILE PICKLOCK_ROOT "/tests/unit/subjects/two_flags.c"
#define STORE_BUFFERING                                                                            \
    "0 start; 0 write flag[0] 1 6; 0 read flag[1] 0 7; 0 enter;"                                   \
    "1 start; 1 write flag[1] 1 6; 1 read flag[0] 0 7; 1 enter"

static inline void script_link(const Trace *trace, Step *step) {
    for (size_t index = trace->steps.count; index-- > 0;) {
        const Step *write = &trace->steps.items[index];
        if (write->kind != STEP_WRITE && write->kind != STEP_UPDATE) continue;
        const bool is_waiting = write->is_buffered && trace_flush_of(trace, index) == NO_STEP;
        const bool is_own = write->thread == step->thread;
        if (step->kind == STEP_FLUSH && is_waiting && is_own) step->source = index;
        if (step->kind != STEP_READ || !steps_overlap(write, step)) continue;
        if (is_waiting && !is_own) {
            step->missed = index;
        } else if (step->source == NO_STEP) {
            step->source = index;
            step->is_buffered = is_waiting;
        }
    }
    if (step->kind != STEP_FLUSH) return;
    assert(step->source < trace->steps.count);
    step->location = intern(trace->steps.items[step->source].location);
    step->value.text = intern(trace->steps.items[step->source].value.text);
}

static inline void script_add(Trace *trace, const MemoryModel *memory, char *words) {
    char *rest = NULL;
    const char *first = strtok_r(words, " ", &rest);
    if (strcmp(first, "loop") == 0) {
        trace->cycle_start = trace->steps.count;
        return;
    }
    Step step = {.thread = (uint32_t)strtoul(first, NULL, 10),
                 .source = NO_STEP,
                 .missed = NO_STEP,
                 .behind = NO_STEP,
                 .synchronises = NO_STEP};
    const char *op = strtok_r(NULL, " ", &rest);
    while (strcmp(op, step_kind_name(step.kind)) != 0) step.kind++;
    if (step.kind < STEP_FLUSH) {
        step.location = intern(strtok_r(NULL, " ", &rest));
        step.value.text = intern(strtok_r(NULL, " ", &rest));
        step.value.is_pointer = step.value.text[0] == '&';
    }
    if (step.kind == STEP_UPDATE) step.old.text = intern("0");
    const char *line = strtok_r(NULL, " ", &rest);
    if (line != NULL)
        step.position = (Position){intern(SCRIPT_FILE), (uint32_t)strtoul(line, NULL, 10), 0};
    step.is_buffered = step.kind == STEP_WRITE && memory == TSO;
    script_link(trace, &step);
    ARRAY_PUSH(&trace->steps, step);
}

// Threads with a step end up running, and the others idle.
static inline Trace *scripted_trace(const MemoryModel *memory, uint32_t threads,
                                    const char *script) {
    Trace *trace = trace_create();
    char *copy = duplicate_string(script);
    char *rest = NULL;
    for (char *words = strtok_r(copy, ";", &rest); words != NULL;
         words = strtok_r(NULL, ";", &rest))
        script_add(trace, memory, words);
    release(copy);
    for (uint32_t thread = 0; thread < threads; thread++) {
        ThreadEnd end = {.status = THREAD_IDLE};
        for (size_t index = 0; index < trace->steps.count; index++)
            if (trace->steps.items[index].thread == thread) end.status = THREAD_RUNNING;
        ARRAY_PUSH(&trace->threads, end);
    }
    return trace;
}

// A lock's result in which everything holds, under both models.
static inline Result scripted_result(void) {
    Result result = {.file = "two_flags.c", .threads = 2, .has_doorway = true, .run_count = 2};
    for (size_t memory = 0; memory < 2; memory++) {
        result.runs[memory] =
            (Run){.memory = memory_model_at(memory), .states = 1234567, .seconds = 0.25};
        for (Property property = 0; property < PROPERTY_COUNT; property++)
            result.runs[memory].verdicts[property] = VERDICT_HOLDS;
    }
    return result;
}

static inline Trace *scripted_violation(Result *result, const MemoryModel *memory,
                                        Property property, const char *script) {
    Run *run = &result->runs[memory == SC ? 0 : 1];
    run->verdicts[property] = VERDICT_VIOLATED;
    return run->traces[property] = scripted_trace(memory, result->threads, script);
}

#endif
