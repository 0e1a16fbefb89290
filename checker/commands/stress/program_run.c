// A program keeps no scoreboard, so all that we see is how each execution ends, and whether it
// does.
#include "commands/stress/run.h"

#include "base/limits.h"

#include <sys/wait.h>

// Both in seconds. An execution is allowed the length of the whole run, if that is more.
static const double least_patience = 3;
static const double look_interval = 0.01;

static Ending await_end(Child *child, double patience) {
    while (child_watch(child, look_interval) && !limits_reached())
        if (child->watched > patience) return ENDING_HUNG;
    // Ctrl-C reaches the child too, and must not pass for a crash.
    return limits_reached() ? ENDING_CUT_SHORT : ENDING_ON_TIME;
}

static void count_failure(const Child *child, Measurement *measurement) {
    ProgramScore *score = &measurement->program;
    if (child_failed_assertion(child))
        score->failed_assertions++;
    else if (WIFSIGNALED(child->status))
        score->crashes++;
    else
        score->failed_exits++;
    if (measurement->failure != NULL) return;
    measurement->failure = child_describe_end(child);
    measurement->first_failure = measurement->seconds;
}

bool program_run(const Launch *launch, double seconds, Measurement *measurement, Error *error) {
    const double started_at = limits_now();
    do {
        Child child;
        if (!child_start(&child, launch, error)) return false;
        measurement->ending =
            await_end(&child, seconds > least_patience ? seconds : least_patience);
        child_finish(&child);
        measurement->seconds = limits_now() - started_at;
        if (measurement->ending != ENDING_CUT_SHORT) measurement->program.executions++;
        if (measurement->ending == ENDING_ON_TIME && child.status != 0)
            count_failure(&child, measurement);
    } while (measurement->ending == ENDING_ON_TIME && measurement->seconds < seconds);
    return true;
}
