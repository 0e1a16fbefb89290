// Finds the plain variables that wait loops read, for `--shared auto`.
#ifndef PICKLOCK_ENGINE_CHECK_WAIT_LOOPS_H
#define PICKLOCK_ENGINE_CHECK_WAIT_LOOPS_H

#include "engine/check/check_options.h"
#include "frontend/machine/machine.h"

// Has the machine take each as `shared`. False on an error.
bool wait_loops_share_variables(Machine *machine, const CheckOptions *options, Error *error);

#endif
