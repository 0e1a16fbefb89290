// Whether a program's threads race on `volatile` variables. That is no fault, but such a variable
// orders nothing, so `sc` and `tso` then leave runs unchecked that C allows.
#ifndef PICKLOCK_ENGINE_CHECK_VOLATILE_RACES_H
#define PICKLOCK_ENGINE_CHECK_VOLATILE_RACES_H

#include "engine/check/check_options.h"
#include "frontend/machine/machine.h"

// `*may_race` is false only if a finished search found no race. The result is false on an error.
bool volatile_races_find(Machine *machine, const CheckOptions *options, bool *may_race,
                         Error *error);

#endif
