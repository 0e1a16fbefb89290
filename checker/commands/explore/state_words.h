// The words for one state, which the terminal and the state graph share. Each string is
// interned or a literal.
#ifndef PICKLOCK_COMMANDS_EXPLORE_STATE_WORDS_H
#define PICKLOCK_COMMANDS_EXPLORE_STATE_WORDS_H

#include "commands/explore/overview.h"
#include "engine/simulator/world.h"

// "idle", "in lock()", "critical section", "failed: ...".
const char *state_phase(const World *world, uint32_t thread);

// Where the thread's next step is.
Position state_position(const World *world, uint32_t thread);

// "line 9" in the file `path`, "lock.h:9" in another, or "" for no place.
const char *state_place(const Position *position, const char *path);

// The thread's own part of memory, as in "flag[0] = 1, victim = 0"; "" if people see none of it.
const char *state_own_memory(const World *world, uint32_t thread);

// "flag[0] = 1", as it is in memory.
const char *state_variable(const World *world, Variable variable);
const char *state_variable_name(const World *world, Variable variable);

// A sentence on how the state violates exclusion, assertions or deadlock freedom.
const char *state_violation(const World *world, Property property, const char *path);

#endif
