// The writes of a trace so far, from which a memory model tells which one a read saw.
#ifndef PICKLOCK_ENGINE_MEMORY_HISTORY_H
#define PICKLOCK_ENGINE_MEMORY_HISTORY_H

#include "engine/result/trace.h"
#include "guest/operation.h"

typedef ARRAY(size_t) StepIndices;

typedef struct History {
    Trace *trace;
    StepIndices
        visible; // the writes that all threads can see, in the order in which they became so
    StepIndices delayed[MAX_THREADS]; // each thread's writes that are still to be flushed
    StepIndices moves;                // the step for each move that is no flush
} History;

// The last of these writes that touches the bytes of the access, or NO_STEP.
size_t history_last_write(const History *history, const StepIndices *writes, const Step *access);

// All but the trace.
void history_release(History *history);

#endif
