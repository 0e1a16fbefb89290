// Which parts of the threads' stacks are shared, and which of those are still alive.
#ifndef PICKLOCK_GUEST_MEMORY_STACKS_H
#define PICKLOCK_GUEST_MEMORY_STACKS_H

#include "guest/stepping/step.h"

// Whether the bytes lie in the running thread's live frames or thread-locals.
bool stack_is_own(uint64_t address, uint32_t size);

// Whether such bytes are out of other threads' reach.
bool stack_is_private(uint64_t address, uint32_t size);

// Shares every live frame of the running thread.
void stack_share(void);

// The value is about to be shown to other threads. If it may lead into the stack, that is shared.
void stack_watch_for_escape(uint64_t stored);

// The frames below this address have ended.
void stack_unwind_to(uint64_t stack_pointer);

// Makes these bytes one of the parts that are shared with their frame.
void stack_require_known(uint64_t address, uint32_t size);

// One of the running thread's variables has begun or ended.
void stack_review(Range variable, bool ends);

// Whether the variable that holds these shared bytes has not ended. With a size of zero, the bytes
// themselves stay private to their owner.
bool stack_is_alive(uint32_t owner, uint64_t address, uint32_t size);
void stack_require_alive(uint32_t owner, uint64_t address, uint32_t size);

// Where memory orders are heeded, shares the frames ahead of an operation that releases.
void stack_share_before(uint32_t flags);

#endif
