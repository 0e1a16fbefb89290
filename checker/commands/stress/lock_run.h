// Runs a lock in the harness, as its timekeeper and watchdog.
#ifndef PICKLOCK_COMMANDS_STRESS_LOCK_RUN_H
#define PICKLOCK_COMMANDS_STRESS_LOCK_RUN_H

#include "commands/stress/child.h"
#include "commands/stress/measurement.h"

// Reads what was asked from the measurement and fills in what
// happened. A lock that fails is a result; an error means that it could not be run.
bool lock_run(Launch launch, double seconds, Measurement *measurement, Error *error);

#endif
