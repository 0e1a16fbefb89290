// Steers the code as it is now along a saved trace.
#ifndef PICKLOCK_COMMANDS_REPLAY_FOLLOWER_H
#define PICKLOCK_COMMANDS_REPLAY_FOLLOWER_H

#include "commands/explore/schedule.h"
#include "commands/replay/matching.h"

typedef struct Follower {
    Schedule schedule;
    Matching matching;
    Error *error;
    bool has_failed;             // the code does something that is not modelled
    bool lists[STEP_KIND_COUNT]; // the saved trace has a step of this kind
    bool has_flushed_alone;      // the last write reached memory at once, as no other thread exists

    ARRAY(Step) early; // writes to a thread's own stack, and their flushes, made ahead of the trace

    StepIndices
        move_counts; // how many moves had been made before each saved step was last followed
    bool is_lost;    // at a leap that may or may not be possible

    size_t departure;    // the saved step that could not be taken, or NO_STEP
    const char *instead; // what its thread does now
} Follower;

void follower_start(Follower *follower, Machine *machine, const MemoryModel *memory,
                    Matching matching, Error *error);
void follower_release(Follower *follower);

// False if the follower has failed, or if the machine was extended: the schedule is then void, and
// all starts over.
bool follower_can_go_on(const Follower *follower);

// Follows the saved steps from `first` to before `end`. False if the run departs or cannot go on.
bool follower_follow(Follower *follower, size_t first, size_t end);

// Makes the thread's next move if that is internal.
bool follower_linger(Follower *follower, uint32_t thread);

#endif
