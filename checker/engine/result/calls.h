// Which line to show for a step that lies several calls deep.
#ifndef PICKLOCK_ENGINE_RESULT_CALLS_H
#define PICKLOCK_ENGINE_RESULT_CALLS_H

#include "frontend/machine/description.h"

Calls calls_copy(const Calls *calls);

// The innermost frame that is in a compiled file and more than a wrapper, or else the outermost.
size_t calls_own_frame(const Calls *calls);

// Sets `shown` in the calls of all the steps of one run.
void calls_choose_frames(Calls *const *all, size_t count);

// `position` is the step's own.
static inline const Position *calls_place(const Calls *calls, const Position *position) {
    return calls->shown > 0 ? &calls->frames.items[calls->shown].position : position;
}

#endif
