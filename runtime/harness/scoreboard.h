// The memory that a stress run shares with picklock. The harness only keeps score; picklock, in
// another process, watches and judges, so the score outlives a lock that hangs or crashes.
//
// Every access is relaxed, and so an ordinary load or store: a fence or a locked instruction in a
// round could mend the very fault that the run is looking for.
#ifndef PICKLOCK_HARNESS_SCOREBOARD_H
#define PICKLOCK_HARNESS_SCOREBOARD_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#define SCORE_READ(field) atomic_load_explicit(&(field), memory_order_relaxed)
#define SCORE_WRITE(field, value) atomic_store_explicit(&(field), value, memory_order_relaxed)

enum {
    SCOREBOARD_DESCRIPTOR = 3, // where the harness finds it open
    SCOREBOARD_THREADS = 64,
    SCOREBOARD_ACCOUNTS = 8,
    SCOREBOARD_SPACING = 128, // two cache lines, since processors fetch them in pairs
    ROUNDS_PER_TIMED_WAIT = 256,
};

typedef enum Workload { WORKLOAD_COUNTER, WORKLOAD_BANK } Workload;

typedef enum WorkerPhase {
    WORKER_IDLE,
    WORKER_IN_LOCK,
    WORKER_IN_CRITICAL_SECTION,
    WORKER_IN_UNLOCK,
    WORKER_DONE,
} WorkerPhase;

// Written by one thread only. Times are nanoseconds of CLOCK_MONOTONIC.
typedef struct WorkerScore {
    _Alignas(SCOREBOARD_SPACING) _Atomic uint64_t acquisitions;
    _Atomic uint64_t readings; // those of the acquisitions that were to read
    _Atomic uint64_t failed_tries;
    _Atomic uint64_t violations;
    _Atomic uint64_t first_violation_at;
    _Atomic uint64_t longest_wait;
    _Atomic uint32_t phase; // a WorkerPhase
} WorkerScore;

// What the lock has to protect.
typedef struct Guarded {
    _Alignas(SCOREBOARD_SPACING) _Atomic uint32_t occupant; // a thread's number plus one, or 0
    _Atomic uint64_t updates;                               // one for each critical section
    _Atomic int64_t balances[SCOREBOARD_ACCOUNTS];          // these sum to zero
} Guarded;

typedef struct Scoreboard {
    // Written by picklock.
    uint32_t active;   // the number of threads to run
    uint32_t workload; // a Workload
    _Atomic bool should_stop;

    // Written by the harness, once.
    _Atomic bool cannot_start; // through no fault of the lock's; standard error says why
    _Atomic bool is_pinned;
    _Atomic uint64_t started_at; // zero until init() has returned and every thread is ready

    Guarded guarded;
    WorkerScore workers[SCOREBOARD_THREADS];
} Scoreboard;

#endif
