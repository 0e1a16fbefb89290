// What one file did on the real machine, at one thread count.
#ifndef PICKLOCK_COMMANDS_STRESS_MEASUREMENT_H
#define PICKLOCK_COMMANDS_STRESS_MEASUREMENT_H

#include "base/error.h"
#include "base/text.h"
#include "harness/scoreboard.h"

typedef enum Ending {
    ENDING_ON_TIME,
    ENDING_HUNG,
    ENDING_CRASHED,   // a lock's process ended by itself: a signal, an assertion or exit()
    ENDING_CUT_SHORT, // by the user or --timeout
} Ending;

typedef struct LockScore {
    uint64_t acquisitions;
    uint64_t readings; // of those
    uint64_t failed_tries;
    uint64_t per_thread[SCOREBOARD_THREADS];
    WorkerPhase phases[SCOREBOARD_THREADS]; // where each thread was at the very end
    uint64_t violations;                    // critical sections that saw another thread
    uint64_t lost_updates;
    int64_t bank_error; // by how much the total changed
    double longest_wait;
    bool has_started; // init() returned and the threads set off
    bool is_pinned;
} LockScore;

typedef struct ProgramScore {
    uint64_t executions; // that ended or hung
    uint64_t failed_assertions;
    uint64_t crashes;
    uint64_t failed_exits; // with a status other than zero
} ProgramScore;

typedef struct Measurement {
    // What was asked. The strings are borrowed.
    const char *file;
    const char *name; // short, and the same for all measurements of a file
    const char *build;
    Workload workload;
    uint32_t threads;
    uint32_t active;
    uint32_t cores;
    bool is_program;
    Text executable; // owned

    // What happened.
    Ending ending;
    double seconds;
    double first_failure; // seconds from the start; negative if there was none or it was not seen
    const char *failure;  // how the process first failed, or NULL
    LockScore lock;
    ProgramScore program;
} Measurement;

typedef ARRAY(Measurement) Measurements;

const char *workload_name(Workload workload);

// Overlaps for a lock, and executions that ended badly for a program.
uint64_t measurement_violations(const Measurement *measurement);
bool measurement_has_failed(const Measurement *measurement);

// One of "clean", "violated", "hung", "crashed" and "unfinished".
const char *measurement_outcome(const Measurement *measurement);

// Acquisitions a second.
double measurement_rate(const Measurement *measurement);

// Jain's index of the threads' shares: 1 if they are equal, 1/active if one thread had them all,
// and 0 if nobody had any.
double measurement_fairness(const Measurement *measurement);

ExitCode measurements_exit_code(const Measurements *measurements);
void measurements_release(Measurements *measurements);

#endif
