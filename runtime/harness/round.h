// One round of a thread: wait a little, acquire, work on the guarded data, release.
#ifndef PICKLOCK_HARNESS_ROUND_H
#define PICKLOCK_HARNESS_ROUND_H

#include "entry_points.h"
#include "scoreboard.h"

#include <time.h>

// Delays are turns of an empty loop, each about a cycle. The idle one is of the order of a cache
// miss, so that threads meet at every offset. One critical section in eight lingers, so that an
// overlap lasts long enough for the other thread's stores to arrive.
enum { IDLE_DELAY_LIMIT = 256, CRITICAL_DELAY_LIMIT = 256, ROUNDS_PER_CRITICAL_DELAY = 8 };
enum { TRANSFER_LIMIT = 128 };

// A thread's private state.
typedef struct Worker {
    int me;
    bool has_rivals;
    Workload workload;
    uint64_t random; // never zero
    Guarded *guarded;
    WorkerScore *score;
} Worker;

static inline uint64_t nanoseconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000U + (uint64_t)now.tv_nsec;
}

// Marsaglia's xorshift. The limit is a power of two, so nothing is divided.
static inline uint32_t random_below(Worker *worker, uint32_t limit) {
    worker->random ^= worker->random << 13;
    worker->random ^= worker->random >> 7;
    worker->random ^= worker->random << 17;
    return (uint32_t)(worker->random >> 32) & (limit - 1);
}

static inline void delay(uint32_t turns) {
    for (; turns > 0; turns--) __asm__ __volatile__("" ::: "memory");
}

static inline void deposit(Worker *worker, int64_t amount) {
    _Atomic int64_t *balance =
        &worker->guarded->balances[random_below(worker, SCOREBOARD_ACCOUNTS)];
    SCORE_WRITE(*balance, SCORE_READ(*balance) + amount);
}

// Returns whether the thread had the critical section to itself, as far as it could see.
static inline bool critical_section(Worker *worker) {
    Guarded *guarded = worker->guarded;
    uint32_t mark = (uint32_t)worker->me + 1;
    bool was_empty = SCORE_READ(guarded->occupant) == 0;
    SCORE_WRITE(guarded->occupant, mark);

    uint64_t updates = SCORE_READ(guarded->updates);
    if (worker->workload == WORKLOAD_BANK) {
        int64_t amount = (int64_t)random_below(worker, TRANSFER_LIMIT) + 1;
        deposit(worker, -amount);
        deposit(worker, amount);
    }
    if (worker->has_rivals && random_below(worker, ROUNDS_PER_CRITICAL_DELAY) == 0)
        delay(random_below(worker, CRITICAL_DELAY_LIMIT));
    SCORE_WRITE(guarded->updates, updates + 1);

    bool is_still_mine = SCORE_READ(guarded->occupant) == mark;
    SCORE_WRITE(guarded->occupant, 0);
    return was_empty && is_still_mine;
}

// Returns whether the reader saw no sign of a writer.
static inline bool reading_section(Worker *worker) {
    Guarded *guarded = worker->guarded;
    uint64_t updates = SCORE_READ(guarded->updates);
    bool was_empty = SCORE_READ(guarded->occupant) == 0;
    if (worker->has_rivals && random_below(worker, ROUNDS_PER_CRITICAL_DELAY) == 0)
        delay(random_below(worker, CRITICAL_DELAY_LIMIT));
    return was_empty && SCORE_READ(guarded->occupant) == 0 &&
           SCORE_READ(guarded->updates) == updates;
}

static inline void note_violation(WorkerScore *score) {
    uint64_t violations = SCORE_READ(score->violations);
    if (violations == 0) SCORE_WRITE(score->first_violation_at, nanoseconds_now());
    SCORE_WRITE(score->violations, violations + 1);
}

typedef enum Approach { APPROACH_LOCK, APPROACH_TRY, APPROACH_READ } Approach;

// Where the lock has them, half of the rounds are to read, and a quarter are tries.
static inline Approach choose_approach(Worker *worker) {
    if (picklock_entry_acquire_to_read == NULL && picklock_entry_try == NULL) return APPROACH_LOCK;
    uint32_t quarter = random_below(worker, 4);
    if (quarter >= 2 && picklock_entry_acquire_to_read != NULL) return APPROACH_READ;
    return quarter == 1 && picklock_entry_try != NULL ? APPROACH_TRY : APPROACH_LOCK;
}

// Returns whether the thread is inside.
static inline bool acquire(const Worker *worker, Approach approach) {
    if (approach == APPROACH_TRY) return picklock_entry_try(worker->me);
    if (approach == APPROACH_READ)
        picklock_entry_acquire_to_read(worker->me);
    else
        picklock_entry_acquire(worker->me);
    return true;
}

static inline bool acquire_timed(const Worker *worker, Approach approach) {
    uint64_t asked_at = nanoseconds_now();
    bool is_inside = acquire(worker, approach);
    uint64_t wait = nanoseconds_now() - asked_at;
    if (wait > SCORE_READ(worker->score->longest_wait))
        SCORE_WRITE(worker->score->longest_wait, wait);
    return is_inside;
}

// Plays the thread's round `number`, counted from 0.
static inline void play_round(Worker *worker, uint64_t number) {
    WorkerScore *score = worker->score;
    if (worker->has_rivals) delay(random_below(worker, IDLE_DELAY_LIMIT));

    Approach approach = choose_approach(worker);
    SCORE_WRITE(score->phase, WORKER_IN_LOCK);
    if (!(number % ROUNDS_PER_TIMED_WAIT == 0 ? acquire_timed(worker, approach)
                                              : acquire(worker, approach))) {
        SCORE_WRITE(score->failed_tries, SCORE_READ(score->failed_tries) + 1);
        SCORE_WRITE(score->phase, WORKER_IDLE);
        return;
    }

    SCORE_WRITE(score->phase, WORKER_IN_CRITICAL_SECTION);
    if (!(approach == APPROACH_READ ? reading_section(worker) : critical_section(worker)))
        note_violation(score);
    if (approach == APPROACH_READ) SCORE_WRITE(score->readings, SCORE_READ(score->readings) + 1);
    SCORE_WRITE(score->acquisitions, SCORE_READ(score->acquisitions) + 1);
    atomic_signal_fence(memory_order_seq_cst);

    SCORE_WRITE(score->phase, WORKER_IN_UNLOCK);
    if (approach == APPROACH_READ)
        picklock_entry_release_from_reading(worker->me);
    else
        picklock_entry_release(worker->me);
    SCORE_WRITE(score->phase, WORKER_IDLE);
}

#endif
