// What the user asks of a check. A zeroed field leaves the choice to the checker.
#ifndef PICKLOCK_ENGINE_CHECK_CHECK_OPTIONS_H
#define PICKLOCK_ENGINE_CHECK_CHECK_OPTIONS_H

#include "engine/memory/models.h"
#include "engine/result/result.h"
#include "frontend/source/compiler.h"

typedef struct CheckOptions {
    BuildOptions build;      // build.threads must be set
    ModelList models;        // empty means the defaults
    PropertySet properties;  // empty means all
    PropertySet left_out;    // not checked, though they are among those
    uint32_t rounds;         // --rounds
    uint32_t buffer;         // --buffer, at most 64
    uint32_t values;         // --values: the most that one variable may take, at most 60000
    uint32_t jobs;           // --jobs, at most 64
    bool tries_third_thread; // the user gave no number of threads
    bool is_strict;          // --strict
    bool allows_bounded;     // --allow-bounded
    bool is_unfolded;        // --unfold
    bool are_defaults;       // a command chose the properties, and not the user
    bool is_only_searched;   // no schedules are run ahead of the search, so no trace is folded
    bool needs_one_failure;  // and looks for no other
    bool is_hurried;         // an alarm that is not soon confirmed is left `unknown`
    uint64_t most_states;    // of any search but for a trace; one that is cut there is `bounded`
    bool no_reduce;          // --no-reduce
    const char *vector;      // --vector: "scalar", "avx2" or "avx512"
    double random_seconds;   // --random
    uint64_t seed;           // --seed
} CheckOptions;

#endif
