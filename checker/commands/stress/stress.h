// Runs files on the real machine: each at each thread count, one run at a time.
#ifndef PICKLOCK_COMMANDS_STRESS_STRESS_H
#define PICKLOCK_COMMANDS_STRESS_STRESS_H

#include "commands/command_line/arguments.h"
#include "commands/stress/measurement.h"
#include "commands/stress/processor.h"
#include "frontend/source/compiler.h"

typedef struct StressFile {
    const char *path;
    const char *name; // for tables
} StressFile;

typedef struct StressOptions {
    StressFile baseline; // joins a comparison
    ARRAY(StressFile) files;
    const Arguments *arguments;
    BuildOptions build; // but for its thread count
    const VectorBuild *vectors;
} StressOptions;

// Builds everything first, so that a faulty file is refused before any time is spent, and no
// compiler competes with a run. A comparison leaves out, with a warning, the thread counts that a
// lock's THREAD_LIMIT forbids. The caller releases the measurements, even on failure.
bool stress_run(const StressOptions *options, Measurements *measurements, Error *error);

#endif
