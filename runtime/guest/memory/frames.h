// The variables in the running thread's own frames, and its thread-locals.
#ifndef PICKLOCK_GUEST_MEMORY_FRAMES_H
#define PICKLOCK_GUEST_MEMORY_FRAMES_H

#include "guest/stepping/step.h"

// What is wrong with touching some bytes of a stack: zero if nothing is. It fits two bytes.
typedef uint32_t Trespass;

Trespass frames_trespass(uint64_t address, uint64_t size);
_Noreturn void frames_fail(Trespass trespass, uint64_t address);

// Fails unless the present access or call may touch these bytes of the thread's own stack.
void frames_require(uint64_t address, uint64_t size);

// How many bytes there are from the address to the end of its variable, or UINT64_MAX.
uint64_t frames_room(uint64_t address);

// Whether the thread would do anything that matters, were the present call to return.
bool frames_have_sequel(void);

// Where a part of the innermost frame lies.
Range frames_range_of(const FramePart *part);

// A call has just returned, and its result lies at this address. If it has left that, or a small
// variable of its nearest callers, pointing into its own frame, the pointer is made to lead
// nowhere. Otherwise a later frame could cover for it.
void frames_mark_dangling(uint64_t result);

#endif
