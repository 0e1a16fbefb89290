// All that decides what a file compiles to and how it is run. A result records it for `replay`.
#ifndef PICKLOCK_FRONTEND_SOURCE_BUILD_OPTIONS_H
#define PICKLOCK_FRONTEND_SOURCE_BUILD_OPTIONS_H

#include "base/array.h"

#include <stdint.h>

// The strings are borrowed.
typedef struct BuildOptions {
    uint32_t threads;         // becomes -DTHREADS, and is the number of processors
    bool has_default_threads; // the user gave no number, so a program keeps a THREADS of its own
    bool leaves_threads_undefined; // only while such a program is being compiled
    bool is_for_support;           // the file is one of picklock's own; see instrument/support.h
    bool shows_library;            // --show-library; it changes only the words of a trace
    bool keeps_dead_locals;        // --no-reduce; see instrument/dead_values.c
    StringList companions;         // the paths of the other source files
    StringList defines;            // NAME or NAME=VALUE
    StringList include_folders;    //
    StringList flags;              // for the compiler, one word each
    StringList arguments;          // for main(), after its own name
    // --shared: names of variables, or "auto". Each may have several, with commas.
    StringList shared;
    const struct Source *companion_sources; // one in place of each companion's file; or NULL
    const char *input;                      // standard input, or NULL if none was given
    const char *role; // --as: "lock", "program", or NULL for a program if it has main()
} BuildOptions;

// It has lists of its own, and its strings are interned.
BuildOptions build_options_copy(const BuildOptions *options);
void build_options_release(BuildOptions *options);

// Standard input as the program reads it, which ends with a newline unless it is empty. The caller
// releases it.
char *build_options_input(const BuildOptions *options);

#endif
