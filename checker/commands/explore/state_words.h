// The words for one state, which the terminal and the state graph share. The caller releases each
// string.
#ifndef PICKLOCK_COMMANDS_EXPLORE_STATE_WORDS_H
#define PICKLOCK_COMMANDS_EXPLORE_STATE_WORDS_H

#include "commands/explore/overview.h"
#include "engine/simulator/world.h"

// "idle", "in lock()", "critical section", "failed: ...".
char *state_phase(const World *world, uint32_t thread);

// Where the thread's next step is.
Position state_position(const World *world, uint32_t thread);

// "line 9" in the file `path`, "lock.h:9" in another, or "" for no place.
char *state_place(const Position *position, const char *path);

// The thread's own part of memory, as in "flag[0] = 1, victim = 0"; "" if people see none of it.
char *state_own_memory(const World *world, uint32_t thread);

// "flag[0] = 1", as it is in memory.
char *state_variable(const World *world, Variable variable);

// A sentence on how the state violates exclusion, assertions or deadlock freedom.
char *state_violation(const World *world, Property property, const char *path);

#endif
