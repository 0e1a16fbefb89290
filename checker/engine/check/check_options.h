// What the user asks of a check. A zeroed field leaves the choice to the checker.
#ifndef PICKLOCK_ENGINE_CHECK_CHECK_OPTIONS_H
#define PICKLOCK_ENGINE_CHECK_CHECK_OPTIONS_H

#include "engine/memory/models.h"
#include "engine/result/result.h"
#include "frontend/source/compiler.h"

// The stages that a command can do without. decide.c has the list of all.
typedef enum StageKind {
    STAGE_SCHEDULES = 1,        // that run ahead of a search; without them, no trace is folded
    STAGE_NEWS = 2,             // tells the user of a failure while the search goes on
    STAGE_FURTHER_FAILURES = 4, // looks for other failures, once there is one
    STAGE_LONG_ALARMS = 8,      // spends much on an alarm, which is otherwise left `unknown`
    STAGE_LATER_MODELS = 16,    // cuts a large search short if a later model has a failure
} StageKind;

typedef struct CheckOptions {
    BuildOptions build;      // build.threads must be set
    ModelList models;        // empty means the defaults
    PropertySet properties;  // empty means all
    PropertySet left_out;    // not checked, though they are among those
    uint32_t rounds;         // --rounds
    uint32_t buffer;         // --buffer, at most 64
    uint32_t values;         // --values: the most that one variable may take, at most 60000
    uint32_t jobs;           // --jobs, at most 64
    bool is_strict;          // --strict
    bool allows_bounded;     // --allow-bounded
    bool no_overflow;        // --no-overflow
    bool is_unfolded;        // --unfold
    bool are_defaults;       // a command chose the properties, and not the user
    uint32_t omitted_stages; // StageKinds
    uint64_t most_states;    // of any search but for a trace; one that is cut there is `bounded`
    bool no_reduce;          // --no-reduce
    const char *vector;      // --vector: "scalar", "avx2" or "avx512"
    double random_seconds;   // --random
    uint64_t seed;           // --seed
} CheckOptions;

#endif
