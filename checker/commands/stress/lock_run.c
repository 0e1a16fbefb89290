// A run has three stages: the start, the timed part, and the drain, in which each thread finishes
// its round and leaves. We look at the scoreboard a hundred times a second throughout.
//
// A lock has hung if nobody acquires it for a long time while every thread is still trying. The
// drain is judged more gently, because some locks need a rival in order to move, and strand the
// last thread when the others leave. That is a hang only if the thread was stuck long before.
#include "commands/stress/run.h"

#include "base/limits.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

// All in seconds.
static const double look_interval = 0.01;
static const double start_look_interval = 0.0005;
static const double start_patience = 5;
static const double hang_patience = 2;
static const double patience_per_crowded_thread = 0.1; // each may use up a time slice in turn
static const double drain_patience = 0.25;
static const double suspicious_wait = 0.1;

enum { SUSPICIOUS_LAPS = 10 };

static const double nanosecond = 1e-9;

// Times here are on the child's `watched` clock.
typedef struct Watch {
    Child child;
    Scoreboard *board;
    Measurement *measurement;
    uint64_t acquisitions[SCOREBOARD_THREADS]; // at the last look
    double moved_at[SCOREBOARD_THREADS];       // the look at which each last changed
    uint64_t passed_by[SCOREBOARD_THREADS];    // acquisitions by the others since that look
    double anyone_moved_at;
} Watch;

// The harness times only a sample of the waits, and would miss the rare long one. Those show here.
static void note_wait(Watch *watch, uint32_t thread) {
    LockScore *score = &watch->measurement->lock;
    const double wait = watch->child.watched - watch->moved_at[thread];
    if (watch->board->workers[thread].phase == WORKER_IN_LOCK && wait > score->longest_wait)
        score->longest_wait = wait;
}

// Waits a little and reads the scoreboard. Returns whether there is any point in looking again.
static bool look(Watch *watch, double interval) {
    const bool is_running = child_watch(&watch->child, interval);
    uint64_t gains[SCOREBOARD_THREADS] = {0};
    uint64_t total_gain = 0;
    const uint32_t active = watch->measurement->active;
    for (uint32_t thread = 0; thread < active; thread++) {
        gains[thread] = watch->board->workers[thread].acquisitions - watch->acquisitions[thread];
        total_gain += gains[thread];
    }
    for (uint32_t thread = 0; thread < active; thread++) {
        watch->acquisitions[thread] += gains[thread];
        watch->passed_by[thread] = gains[thread] > 0 ? 0 : watch->passed_by[thread] + total_gain;
        if (gains[thread] > 0)
            watch->moved_at[thread] = watch->anyone_moved_at = watch->child.watched;
        note_wait(watch, thread);
    }
    return is_running && !limits_reached();
}

static double stall(const Watch *watch) { return watch->child.watched - watch->anyone_moved_at; }

static double patience(const Measurement *measurement) {
    if (measurement->active <= measurement->cores) return hang_patience;
    return hang_patience + patience_per_crowded_thread * measurement->active;
}

static Ending early_ending(void) { return limits_reached() ? ENDING_CUT_SHORT : ENDING_CRASHED; }

static Ending await_start(Watch *watch) {
    while (watch->board->started_at == 0) {
        if (!child_watch(&watch->child, start_look_interval) || limits_reached())
            return early_ending();
        if (watch->child.watched > start_patience) return ENDING_HUNG;
    }
    watch->anyone_moved_at = watch->child.watched;
    for (uint32_t thread = 0; thread < SCOREBOARD_THREADS; thread++)
        watch->moved_at[thread] = watch->child.watched;
    return ENDING_ON_TIME;
}

static double elapsed(const Watch *watch) {
    const uint64_t started_at = watch->board->started_at;
    return started_at == 0 ? 0 : limits_now() - (double)started_at * nanosecond;
}

// The time is up only when the lock is seen to move after the deadline. So a run that is stuck at
// that moment goes on until it moves again or counts as hung, however short it was meant to be.
static Ending run_timed_part(Watch *watch, double seconds) {
    for (bool has_looked = false;; has_looked = true) {
        const double left = seconds - elapsed(watch);
        const double interval = left < look_interval ? left : look_interval;
        if (!look(watch, interval > start_look_interval ? interval : start_look_interval))
            return early_ending();
        if (has_looked && left <= 0 && watch->anyone_moved_at >= watch->child.watched)
            return ENDING_ON_TIME;
        if (stall(watch) > patience(watch->measurement)) return ENDING_HUNG;
    }
}

// Whether a thread is still in a round that it was in well before the stop, while the others went
// round and round. One that only waits for its turn is passed by each of them about once.
static bool is_anyone_left_behind(const Watch *watch, double stopped_at) {
    const uint32_t active = watch->measurement->active;
    for (uint32_t thread = 0; thread < active; thread++)
        if (watch->board->workers[thread].phase != WORKER_DONE &&
            watch->moved_at[thread] < stopped_at - suspicious_wait &&
            watch->passed_by[thread] > (uint64_t)SUSPICIOUS_LAPS * active)
            return true;
    return false;
}

static bool have_all_left(const Watch *watch) {
    for (uint32_t thread = 0; thread < watch->measurement->active; thread++)
        if (watch->board->workers[thread].phase != WORKER_DONE) return false;
    return true;
}

static Ending drain(Watch *watch) {
    const double stopped_at = watch->child.watched;
    watch->board->should_stop = true;
    while (look(watch, look_interval)) {
        const bool is_suspect = is_anyone_left_behind(watch, stopped_at);
        if (!is_suspect && stall(watch) > drain_patience) return ENDING_ON_TIME;
        if (stall(watch) > patience(watch->measurement)) return ENDING_HUNG;
    }
    const bool is_clean_exit = watch->child.has_ended && watch->child.status == 0;
    return is_clean_exit && have_all_left(watch) ? ENDING_ON_TIME : early_ending();
}

static void add_worker(const Scoreboard *board, uint32_t thread, Measurement *measurement) {
    const WorkerScore *worker = &board->workers[thread];
    LockScore *score = &measurement->lock;
    score->per_thread[thread] = worker->acquisitions;
    score->phases[thread] = (WorkerPhase)worker->phase;
    score->acquisitions += worker->acquisitions;
    score->readings += worker->readings;
    score->failed_tries += worker->failed_tries;
    score->violations += worker->violations;
    const double wait = (double)worker->longest_wait * nanosecond;
    if (wait > score->longest_wait) score->longest_wait = wait;
    if (worker->violations == 0) return;
    const double first = (double)(worker->first_violation_at - board->started_at) * nanosecond;
    if (measurement->first_failure < 0 || first < measurement->first_failure)
        measurement->first_failure = first;
}

// A thread that was killed inside the critical section may have made its update and not counted
// it, which can only hide a loss, or made half a transfer, which must not pass for one.
static void read_score(const Scoreboard *board, Measurement *measurement) {
    LockScore *score = &measurement->lock;
    score->has_started = board->started_at != 0;
    score->is_pinned = board->is_pinned;
    bool is_anyone_inside = false;
    for (uint32_t thread = 0; thread < measurement->active; thread++) {
        add_worker(board, thread, measurement);
        if (score->phases[thread] == WORKER_IN_CRITICAL_SECTION) is_anyone_inside = true;
    }
    if (score->acquisitions > score->readings + board->guarded.updates)
        score->lost_updates = score->acquisitions - score->readings - board->guarded.updates;
    for (size_t account = 0; account < SCOREBOARD_ACCOUNTS && !is_anyone_inside; account++)
        score->bank_error += board->guarded.balances[account];
}

static bool supervise(Watch *watch, double seconds, Error *error) {
    Measurement *measurement = watch->measurement;
    measurement->ending = await_start(watch);
    if (measurement->ending == ENDING_ON_TIME) measurement->ending = run_timed_part(watch, seconds);
    measurement->seconds = elapsed(watch);
    if (measurement->ending == ENDING_ON_TIME) measurement->ending = drain(watch);
    child_finish(&watch->child);

    read_score(watch->board, measurement);
    if (measurement->ending == ENDING_CRASHED)
        measurement->failure = child_describe_end(&watch->child);
    if (!watch->board->cannot_start || measurement->failure == NULL) return true;
    return error_set(error, ERROR_UNFINISHED, "the harness %s", measurement->failure);
}

bool lock_run(Launch launch, double seconds, Measurement *measurement, Error *error) {
    const Scoreboard blank = {.active = measurement->active, .workload = measurement->workload};
    const int file = child_memory_file(&blank, sizeof blank, error);
    if (file < 0) return false;
    launch.scoreboard = file;
    Watch watch = {.measurement = measurement,
                   .board = mmap(NULL, sizeof blank, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0)};
    bool has_run = false;
    if (watch.board == MAP_FAILED) {
        error_set(error, ERROR_UNFINISHED, "cannot map the scoreboard: %s", strerror(errno));
    } else {
        has_run = child_start(&watch.child, &launch, error) && supervise(&watch, seconds, error);
        munmap(watch.board, sizeof blank);
    }
    close(file);
    return has_run;
}
