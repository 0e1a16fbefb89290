// The program that `picklock stress` links with a lock. It starts the threads together and has
// them play rounds until picklock, which watches the scoreboard, tells them to stop.
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif

#include "pinning.h"
#include "round.h"

#include <errno.h>
#include <pthread.h>
#include <string.h>
#include <sys/mman.h>

static Scoreboard *board;
static size_t processors[SCOREBOARD_THREADS];
static bool has_enough_processors;
static _Atomic uint32_t ready_threads;

// Null unless one of the lock's other files is C++, and defines init().
__attribute__((weak)) void init_of_cpp(void) __asm__("_Z4initv");

// Stands in for a lock that has none. A lock's own is found first.
__attribute__((weak)) void init(void);
void init(void) {
    if (init_of_cpp != NULL) init_of_cpp();
}

static void start_together(void) {
    if (++ready_threads == board->active) board->started_at = nanoseconds_now();
    while (board->started_at == 0) sched_yield();
}

static void *work(void *score) {
    int me = (int)((WorkerScore *)score - board->workers);
    Worker worker = {.me = me,
                     .has_rivals = board->active > 1,
                     .workload = (Workload)board->workload,
                     .random = (nanoseconds_now() + (uint64_t)me) * 0x9E3779B97F4A7C15U | 1,
                     .guarded = &board->guarded,
                     .score = score};
    if (has_enough_processors && !pin_this_thread(processors[me])) board->is_pinned = false;
    start_together();
    for (uint64_t round = 0; !SCORE_READ(board->should_stop); round++) play_round(&worker, round);
    worker.score->phase = WORKER_DONE;
    return NULL;
}

int main(void) {
    board = mmap(NULL, sizeof *board, PROT_READ | PROT_WRITE, MAP_SHARED, SCOREBOARD_DESCRIPTOR, 0);
    if (board == MAP_FAILED) {
        fprintf(stderr, "cannot map the scoreboard: %s\n", strerror(errno));
        return EXIT_FAILURE;
    }
    uint32_t active = board->active;
    has_enough_processors = choose_processors(processors, active);
    board->is_pinned = has_enough_processors;
    picklock_entry_init();

    pthread_t threads[SCOREBOARD_THREADS];
    for (uint32_t me = 0; me < active; me++) {
        int failure = pthread_create(&threads[me], NULL, work, &board->workers[me]);
        if (failure != 0) {
            fprintf(stderr, "cannot start thread %u: %s\n", me, strerror(failure));
            board->cannot_start = true;
            return EXIT_FAILURE;
        }
    }
    for (uint32_t me = 0; me < active; me++) pthread_join(threads[me], NULL);
    return EXIT_SUCCESS;
}
