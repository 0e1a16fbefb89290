// A store waits in its buffer for tens of nanoseconds, which is less than the spread with which
// threads leave a barrier. So thread 0 names a moment on the time-stamp counter for each round, and
// all start then, each a little late by chance. Each also warms its cache with some variables by
// chance: a load that hits while a store misses is what lets the load overtake.
#include "commands/litmus/native.h"

#include "base/limits.h"
#include "base/random.h"
#include "base/team.h"
#include "commands/litmus/encoder.h"
#include "harness/pinning.h"

#include <string.h>
#include <sys/mman.h>

#if defined(__x86_64__)
const bool native_is_possible = true;
static uint64_t ticks(void) { return __builtin_ia32_rdtsc(); }
#else
const bool native_is_possible = false;
static uint64_t ticks(void) { return 0; }
#endif

enum {
    // Each thread's final registers lie after the variables, on cache lines of their own.
    RESULTS_ADDRESS = FIRST_VARIABLE_ADDRESS + MAX_VARIABLES * VARIABLE_SPACING,
    RESULTS_SPACING = 128,
    // The code follows those, from the start of a page.
    CODE_ADDRESS = RESULTS_ADDRESS + MAX_THREADS * RESULTS_SPACING,

    NOTICE_TICKS = 1500,     // time for all to hear of the round
    LATENESS_SCALES = 11,    // a thread is late by up to 2 to the power of less than this
    MOST_CLOCK_READS = 1000, // in case the counters of two cores are far apart
    SPINS_BEFORE_YIELD = 1 << 16,
    ROUNDS_BETWEEN_LOOKS_AT_THE_TIME = 16,
};

_Static_assert(CODE_ADDRESS % 4096 == 0, "only whole pages can be made executable");

typedef void ThreadCode(void);

typedef struct Trial {
    const LitmusTest *test;
    Tally *tally;
    uint64_t *values;
    double deadline;
    ThreadCode *entries[MAX_THREADS];
    size_t cores[MAX_THREADS];
    bool has_cores; // one for each thread

    _Alignas(VARIABLE_SPACING) _Atomic uint64_t round; // being run; it publishes the next two
    uint64_t start;
    bool is_over;
    _Alignas(VARIABLE_SPACING) _Atomic uint64_t finishes; // by the other threads, in all rounds
} Trial;

static volatile uint64_t *word_at(uint64_t address) { return (volatile uint64_t *)address; }

static uint64_t results_of(size_t thread) { return RESULTS_ADDRESS + thread * RESULTS_SPACING; }

static void await(const Trial *trial, const _Atomic uint64_t *counter, uint64_t wanted) {
    for (uint64_t spins = 0; *counter != wanted; spins++)
        if (!trial->has_cores || spins > SPINS_BEFORE_YIELD) sched_yield();
}

static void play(const Trial *trial, uint32_t thread, Random *random) {
    // Threads that share a core would otherwise take their turns in the same order every time.
    while (!trial->has_cores && random_below(random, 2) == 0) sched_yield();
    for (size_t number = 0; number < trial->test->variables.count; number++)
        if (random_below(random, 2) == 0) (void)*word_at(variable_address(number));
    const uint64_t start =
        trial->start + random_below(random, 1U << random_below(random, LATENESS_SCALES));
    for (uint32_t reads = 0; reads < MOST_CLOCK_READS && ticks() < start;) reads++;
    trial->entries[thread]();
}

static void count_outcome(Trial *trial) {
    const LitmusTest *test = trial->test;
    for (size_t index = 0; index < test->places.count; index++) {
        const Place place = test->places.items[index];
        const uint64_t address =
            place.named.size == 0 ? variable_address(place.owner)
                                  : results_of(place.owner) + place.named.number * sizeof(uint64_t);
        trial->values[index] = *word_at(address) & size_mask(place_type(test, place).size);
    }
    tally_add(trial->tally, trial->values);
}

static void lead(Trial *trial, Random *random) {
    const LitmusTest *test = trial->test;
    for (uint64_t round = 1; !trial->is_over; round++) {
        for (size_t number = 0; number < test->variables.count; number++)
            *word_at(variable_address(number)) = test->variables.items[number].initial;
        trial->is_over = round % ROUNDS_BETWEEN_LOOKS_AT_THE_TIME == 0 &&
                         (limits_now() > trial->deadline || limits_reached());
        trial->start = ticks() + NOTICE_TICKS;
        trial->round = round;
        play(trial, 0, random);
        await(trial, &trial->finishes, round * (test->threads.count - 1));
        count_outcome(trial);
    }
}

static void follow(Trial *trial, uint32_t thread, Random *random) {
    bool is_over = false;
    for (uint64_t round = 1; !is_over; round++) {
        await(trial, &trial->round, round);
        is_over = trial->is_over;
        play(trial, thread, random);
        trial->finishes++;
    }
}

static void take_part(void *context, uint32_t thread) {
    Trial *trial = context;
    Random random = {thread};
    cpu_set_t before;
    const bool is_pinned = trial->has_cores && sched_getaffinity(0, sizeof before, &before) == 0 &&
                           pin_this_thread(trial->cores[thread]);
    if (thread == 0)
        lead(trial, &random);
    else
        follow(trial, thread, &random);
    if (is_pinned) sched_setaffinity(0, sizeof before, &before);
}

static bool run_code(Trial *trial, const Text *code, Error *error) {
    void *const wanted = (void *)(uintptr_t)FIRST_VARIABLE_ADDRESS;
    void *const code_start = (void *)(uintptr_t)CODE_ADDRESS;
    const size_t size = CODE_ADDRESS - FIRST_VARIABLE_ADDRESS + code->count;
    void *mapped = mmap(wanted, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    const char *refused = mapped == wanted ? NULL : "memory at a fixed address";
    if (refused == NULL) {
        memcpy(code_start, text_string(code), code->count);
        if (mprotect(code_start, code->count, PROT_READ | PROT_EXEC) != 0)
            refused = "executable memory";
        else if (!team_run((uint32_t)trial->test->threads.count, take_part, trial))
            refused = "the threads";
    }
    if (mapped != MAP_FAILED) munmap(mapped, size);
    return refused == NULL ||
           error_set(error, ERROR_INPUT, "%s: the system refuses %s for a native run",
                     trial->test->path, refused);
}

bool native_run(double seconds, Tally *tally, Error *error) {
    const LitmusTest *test = tally->test;
    Trial trial = {.test = test,
                   .tally = tally,
                   .values = allocate(test->places.count, sizeof(uint64_t)),
                   .deadline = limits_now() + seconds};
    trial.has_cores = choose_processors(trial.cores, (uint32_t)test->threads.count);
    Text code = {0};
    bool ok = true;
    for (size_t thread = 0; ok && thread < test->threads.count; thread++) {
        trial.entries[thread] = (ThreadCode *)(CODE_ADDRESS + code.count);
        ok = encoder_append_thread(&code, test, thread, results_of(thread), error);
    }
    ok = ok && run_code(&trial, &code, error);
    tally_sort(tally);
    text_release(&code);
    release(trial.values);
    return ok;
}
