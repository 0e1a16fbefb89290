// Looks a program over before a run of it is steered. The machine then knows the threads and the
// shared stack variables that a check would find, under the same numbers.
#ifndef PICKLOCK_COMMANDS_EXPLORE_OVERVIEW_H
#define PICKLOCK_COMMANDS_EXPLORE_OVERVIEW_H

#include "engine/check/driver.h"

typedef struct Variable {
    uint64_t address;
    uint32_t size;
} Variable;

typedef ARRAY(Variable) Variables; // by address, and none overlaps another

// Simulates, and then searches up to about `states` states unless that is zero. `variables`, unless
// it is NULL, gets the globals that are written.
bool overview_take(Machine *machine, const MemoryModel *memory, const CheckOptions *options,
                   uint64_t states, Variables *variables, Error *error);

// Adds the variables that are known to be written, of those below the address `end`.
void overview_add_variables(Variables *variables, const Knowledge *knowledge, uint64_t end);

// Does nothing if the variable overlaps one that is there, or is the checker's own bookkeeping.
void overview_add_variable(Variables *variables, Variable variable);

#endif
