// Builds a file for the real machine, optimised and without hooks: a lock is linked with the
// harness, and a file with main() stands alone. Nothing is written to disk.
#ifndef PICKLOCK_COMMANDS_STRESS_EXECUTABLE_H
#define PICKLOCK_COMMANDS_STRESS_EXECUTABLE_H

#include "commands/stress/measurement.h"
#include "commands/stress/processor.h"
#include "frontend/source/compiler.h"

// Serves many builds, and compiles the harness for the first that needs it.
typedef struct Builder {
    const VectorBuild *vectors;
    Text harness; // an object file, or empty; the caller releases it
} Builder;

// What a file is by itself. One that does not compile counts as a lock, whose build will tell why.
typedef enum FileRole { FILE_IS_LOCK, FILE_HAS_MAIN, FILE_IS_PART } FileRole;
FileRole executable_role_of(Builder *builder, const char *path, const BuildOptions *options);

// Fills in the measurement's executable, and whether it is a program. If it has more threads than
// cores, spin() yields.
bool executable_build(Builder *builder, const Source *source, const BuildOptions *options,
                      Measurement *measurement, Error *error);

#endif
