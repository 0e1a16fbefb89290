// Builds a file for the real machine, optimised and without hooks: a lock is linked with the
// harness, and a file with main() stands alone. Nothing is written to disk.
#ifndef PICKLOCK_COMMANDS_STRESS_EXECUTABLE_H
#define PICKLOCK_COMMANDS_STRESS_EXECUTABLE_H

#include "commands/stress/processor.h"
#include "frontend/source/compiler.h"

// Serves many builds, and compiles the harness for the first that needs it.
typedef struct Builder {
    const VectorBuild *vectors;
    Text harness; // an object file, or empty; the caller releases it
} Builder;

// What a file is by itself. One that does not compile counts as a lock, whose build will tell why.
typedef enum FileRole { FILE_IS_LOCK, FILE_HAS_MAIN, FILE_IS_PART } FileRole;
FileRole executable_role_of(const VectorBuild *vectors, const char *path,
                            const BuildOptions *options);

// With `is_crowded` there will be more threads than cores, and spin() yields. The caller releases
// the executable.
bool executable_build(Builder *builder, const Source *source, const BuildOptions *options,
                      bool is_crowded, Text *executable, bool *is_program, Error *error);

#endif
