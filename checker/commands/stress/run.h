// The two kinds of run. Each reads what was asked from the measurement, and fills in what happened.
// Code that fails is a result; an error means that it could not be run.
#ifndef PICKLOCK_COMMANDS_STRESS_RUN_H
#define PICKLOCK_COMMANDS_STRESS_RUN_H

#include "commands/stress/child.h"
#include "commands/stress/measurement.h"

// Runs a lock in the harness, as its timekeeper and watchdog.
bool lock_run(Launch launch, double seconds, Measurement *measurement, Error *error);

// Runs a file that has main() again and again, each time in a fresh process, until `seconds` have
// passed or an execution hangs.
bool program_run(const Launch *launch, double seconds, Measurement *measurement, Error *error);

#endif
