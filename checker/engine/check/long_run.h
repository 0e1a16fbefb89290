// Takes one run of a program on to its end, however long its loops are. No state is kept, and the
// stretches in which it only repeats itself are folded.
#ifndef PICKLOCK_ENGINE_CHECK_LONG_RUN_H
#define PICKLOCK_ENGINE_CHECK_LONG_RUN_H

#include "engine/properties/counterexample.h"

typedef struct LongRun {
    uint64_t steps; // that it may still take
    // Each thread gives way after the first read at each place in its code. So the threads meet
    // again after a long loop, where they would otherwise run one after another.
    bool interleaves;
    uint64_t samples; // calls of rand() so far
} LongRun;

// Called when a thread has made a step at a new place, with the run up to date.
typedef void NewPlace(void *context, uint32_t thread);

// The world is at the start. The run's path is followed, and then taken on by round robin until a
// thread fails or stops short, the process ends, no thread can move, or the steps are used up.
void long_run(World *world, Counterexample *run, LongRun *how, NewPlace *notice, void *context);

#endif
