// Runs a file that has main() again and again, each time in a fresh process.
#ifndef PICKLOCK_COMMANDS_STRESS_PROGRAM_RUN_H
#define PICKLOCK_COMMANDS_STRESS_PROGRAM_RUN_H

#include "commands/stress/child.h"
#include "commands/stress/measurement.h"

// Starts executions until `seconds` have passed or one hangs, and
// fills in what happened. A program that fails is a result; an error means that it could not run.
bool program_run(const Launch *launch, double seconds, Measurement *measurement, Error *error);

#endif
