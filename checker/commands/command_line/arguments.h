// Everything that the command line says, checked and with defaults filled in. Each command reads
// the fields whose rows in option_table.c name it. Strings are borrowed from argv, or interned.
#ifndef PICKLOCK_COMMANDS_COMMAND_LINE_ARGUMENTS_H
#define PICKLOCK_COMMANDS_COMMAND_LINE_ARGUMENTS_H

#include "base/interner.h"
#include "engine/check/check_options.h"

typedef struct Arguments {
    // The operands, as many as the command's row allows. A bare name of a lock has already
    // become its path in the library.
    StringList files;

    // -n, -D, -I, --memory, --property and the flags of the search. A command that runs one
    // memory model finds exactly one.
    CheckOptions check;
    uint64_t thread_counts; // -n as a list, with bit n - 1 for n; check.build.threads is the first

    uint64_t max_memory; // in bytes; main() has applied this and the timeout
    double timeout;

    // The form of standard output: at most one is set.
    bool json;
    bool markdown;
    bool csv;

    // Files to write, or NULL. No two are the same, and none is an operand.
    const char *dot;
    const char *html;
    const char *graph;
    const char *plot;
    const char *output;

    // Runs on the hardware.
    double seconds;
    uint32_t active;      // 0 means every thread
    const char *build;    // "scalar", "avx2", "avx512", or NULL for the best
    const char *workload; // "counter" or "bank"
    bool native;

    bool help;
} Arguments;

#endif
