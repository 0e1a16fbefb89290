// membarrier(), by which one thread makes each of the others fence at some moment of its call.
#ifndef PICKLOCK_GUEST_MEMORY_BARRIERS_H
#define PICKLOCK_GUEST_MEMORY_BARRIERS_H

#include "guest/stepping/step.h"

// The caller fences before and after.
void barriers_interrupt_others(void);

// The other threads' side, which each takes before an operation on shared memory, and before it
// enters the critical section.
void barriers_take_part(OperationKind kind, uint32_t flags);

// The thread's store buffer is about to be drained.
static inline void barriers_note_drain(void) { guest.block->has_unmarked_stores = false; }

static inline void barriers_precede(OperationKind kind, uint32_t flags) {
    if (guest.barrier_callers != 0) barriers_take_part(kind, flags);
}

#endif
