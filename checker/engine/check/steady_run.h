// One fair run of a program, in which the threads take turns and the process lives on. It shows
// cheaply that threads are no idle workers, where the program is too large for a search to.
#ifndef PICKLOCK_ENGINE_CHECK_STEADY_RUN_H
#define PICKLOCK_ENGINE_CHECK_STEADY_RUN_H

#include "engine/properties/activity.h"
#include "frontend/machine/machine.h"

// Which threads finish, and what the others do once the run repeats itself.
Activity steady_run(Machine *machine);

#endif
