// Several locks side by side: for each, a full check, its registers and its uncontended cost.
#ifndef PICKLOCK_COMMANDS_COMPARE_COMPARE_H
#define PICKLOCK_COMMANDS_COMPARE_COMPARE_H

#include "commands/cover/survey.h"
#include "engine/simulator/solo.h"

typedef enum Standing {
    STANDING_CHECKED,
    STANDING_THREAD_LIMIT, // the lock does not serve so many threads
    STANDING_UNFINISHED,   // a limit was reached before its search began
    STANDING_ERROR,
} Standing;

typedef struct Contender {
    const char *file; // borrowed
    const char *name; // the file's bare name, or its path where that would be ambiguous
    Standing standing;
    Error error; // why it was not checked
    Result result;
    // In a few words, such as "mutual-exclusion is violated under tso"; or NULL if the file passes,
    // which is if `check` would exit with 0.
    const char *failure;
    // The kinds that its proofs rest on, as in "no-lap no-overflow"; or NULL if there are none.
    const char *assumptions;
    // A program has neither registers nor a round.
    size_t registers;
    Extent extent; // of the search for registers
    SoloCost cost; // of thread 0
} Contender;

typedef struct Comparison {
    uint32_t threads;
    ModelList models; // all that a file may have been checked under
    ARRAY(Contender) contenders;
} Comparison;

// What goes wrong with one file is noted in its row, and the others go on.
Comparison compare_files(const char *const *files, size_t count, const CheckOptions *options);
void comparison_release(Comparison *comparison);

// A thread limit is bad input only if it leaves nothing to compare.
ExitCode comparison_exit_code(const Comparison *comparison);

#endif
