#include "engine/memory/history.h"

#include "engine/result/trace_facts.h"

size_t history_last_write(const History *history, const StepIndices *writes, const Step *access) {
    for (size_t index = writes->count; index-- > 0;)
        if (steps_overlap(&history->trace->steps.items[writes->items[index]], access))
            return writes->items[index];
    return NO_STEP;
}

void history_release(History *history) {
    for (uint32_t thread = 0; thread < MAX_THREADS; thread++)
        ARRAY_RELEASE(&history->delayed[thread]);
    ARRAY_RELEASE(&history->visible);
    ARRAY_RELEASE(&history->moves);
}
