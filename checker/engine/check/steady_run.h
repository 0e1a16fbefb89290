// One fair run of a program, in which the threads take turns and the process lives on. It shows
// cheaply that threads are no idle workers, where the program is too large for a search to.
#ifndef PICKLOCK_ENGINE_CHECK_STEADY_RUN_H
#define PICKLOCK_ENGINE_CHECK_STEADY_RUN_H

#include "frontend/machine/machine.h"

// A bit for each thread that finishes, or that comes round a loop once the run repeats itself.
uint64_t steady_run_busy_threads(Machine *machine);

#endif
