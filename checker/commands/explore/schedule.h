// A run of the compiled code that is steered from outside, by a person or by a saved trace.
#ifndef PICKLOCK_COMMANDS_EXPLORE_SCHEDULE_H
#define PICKLOCK_COMMANDS_EXPLORE_SCHEDULE_H

#include "engine/simulator/recorder.h"

typedef struct Schedule {
    Recorder recorder;
    Path path;
    Folds folds;         // only a saved trace has these, and it is never rewound
    Leaps leaps;         // likewise
    uint32_t extensions; // of the machine when the run began; after another, its states are void
} Schedule;

void schedule_start(Schedule *schedule, Machine *machine, const MemoryModel *memory);
void schedule_release(Schedule *schedule);

static inline const World *schedule_world(const Schedule *schedule) {
    return &schedule->recorder.world;
}

// False if the move is not enabled.
bool schedule_take(Schedule *schedule, Move move);

// Makes the fold's moves next, and takes over its stints. False if they cannot all be made.
bool schedule_fold(Schedule *schedule, Fold fold);

// Makes the last `count` moves so many more times. False if that cannot be done, and then the
// recorder's `landing` says why.
bool schedule_leap(Schedule *schedule, size_t count, uint64_t laps);

// Makes the first `count` moves again from the start, and counts those that give the same steps as
// before. In a void schedule the extension may put a step in between: the run then ends with it.
size_t schedule_rewind(Schedule *schedule, size_t count);

// Drains the internal writes that are oldest in their buffers. People cannot see those, so they
// are not asked to schedule them.
void schedule_drain_internal(Schedule *schedule);

// Extends the machine if a thread has stopped to ask for that. Fails if a thread has stopped at
// something that is not modelled.
bool schedule_inspect(Schedule *schedule, Error *error);

bool schedule_is_void(const Schedule *schedule);

#endif
