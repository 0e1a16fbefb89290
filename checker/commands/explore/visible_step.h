// A move as people see it: one step that the source shows, after the internal steps that lead to
// it.
#ifndef PICKLOCK_COMMANDS_EXPLORE_VISIBLE_STEP_H
#define PICKLOCK_COMMANDS_EXPLORE_VISIBLE_STEP_H

#include "engine/simulator/world.h"

typedef struct VisibleStep {
    Path moves; // all by one thread
    Step step;  // the last. It is STEP_INTERNAL where bookkeeping is all that there is to do
} VisibleStep;

typedef ARRAY(VisibleStep) VisibleSteps;

// Appends what the thread can do: its steps, then its flush.
void visible_steps_find(VisibleSteps *steps, const World *world, uint32_t thread);
void visible_steps_release(VisibleSteps *steps);

// What the step does, in words that are interned.
const char *visible_step_action(const Step *step);

// Whether both steps are the C++ library's own work for one call, which people see as one move.
bool visible_step_continues(const Step *step, const Step *previous);

// Whether the oldest write in the thread's buffer is internal.
bool visible_step_has_internal_flush(const World *world, uint32_t thread);

// The flush of the thread's oldest delayed write.
Step visible_step_describe_flush(const World *world, uint32_t thread);

#endif
