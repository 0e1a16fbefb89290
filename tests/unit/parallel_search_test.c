// On random machines the search finds just what the plain graph search does, with any kernel and
// any number of jobs.
#include "engine/breadth_first/lanes.h"
#include "engine/breadth_first/search.h"
#include "engine/check/driver.h"
#include "engine/properties/progress.h"
#include "engine/search/graph.h"
#include "engine/search/graph_search.h"
#include "frontend/compiled/compiled.h"
#include "unit/every_kernel.h"
#include "unit/random_machine.h"

#include <assert.h>
#include <string.h>

// Enough for the visited set of each of three jobs to grow.
enum { MOST_JOBS = 3, MANY_STATES = 45000, FEW_STATES = 4000 };

// Every other run has one job until a level is this wide, and then shares its states out.
enum { WIDE_LEVEL = 3000 };

typedef enum Slots { NARROW, WIDE_THEN_NARROW, WIDE, TOO_WIDE_FOR_A_WORD, SLOTS_COUNT } Slots;

typedef struct Exercised {
    bool grew[SLOTS_COUNT];
    bool completed;
    bool broke_exclusion;
    bool failed;
    bool was_cut;
} Exercised;

static void assert_same(const Findings *found, const Findings *wanted) {
    assert(found->states == wanted->states);
    assert(found->depth == wanted->depth);
    assert(found->breaks_exclusion == wanted->breaks_exclusion);
    assert(found->fails == wanted->fails);
    assert(found->is_truncated == wanted->is_truncated);
    assert(found->is_complete == wanted->is_complete);
    assert(found->unknowns.count == wanted->unknowns.count);
    assert(interner_count(&found->met_entries) == interner_count(&wanted->met_entries));
    for (uint32_t met = 0; met < interner_count(&found->met_entries); met++)
        assert(interner_find(&wanted->met_entries, interner_key(&found->met_entries, met),
                             sizeof(uint32_t)) != NOT_INTERNED);
    assert(memcmp(found->met_bounds, wanted->met_bounds, sizeof found->met_bounds) == 0);
}

static Slots slots_for(const Tables *tables) {
    Lanes lanes = {0};
    const bool fits = lanes_compile(&lanes, tables, false);
    const uint32_t bits = lanes.bits < MOST_BUCKET_BITS + 8 ? MOST_BUCKET_BITS + 8 : lanes.bits;
    lanes_release(&lanes);
    if (!fits) return TOO_WIDE_FOR_A_WORD;
    Visited visited;
    assert(visited_start(&visited, bits));
    const bool starts_narrow = visited.is_narrow;
    while (visited.capacity < MANY_STATES) assert(visited_grow(&visited, false));
    const bool ends_narrow = visited.is_narrow;
    visited_release(&visited);
    if (starts_narrow) return NARROW;
    return ends_narrow ? WIDE_THEN_NARROW : WIDE;
}

// Several jobs, and a pause on the way, give the very same graph.
static void compare_graphs(const Graph *wanted, SearchGoal goal) {
    Graph graph = {0};
    Findings found = {0};
    SearchGoal first_part = goal;
    goal.jobs = MOST_JOBS;
    first_part.most_states = FEW_STATES;
    graph_extend(&graph, wanted->space, &first_part, &found);
    findings_release(&found);
    graph_extend(&graph, wanted->space, &goal, &found);
    assert_same(&found, &wanted->findings);
    assert(graph.records.count == wanted->records.count);
    assert(memcmp(graph.records.items, wanted->records.items,
                  graph.records.count * sizeof *graph.records.items) == 0);
    assert(memcmp(graph_state(&graph, 0), graph_state(wanted, 0),
                  graph.states.states.count * sizeof(uint64_t)) == 0);
    findings_release(&found);
    graph_release(&graph);
}

static void compare(const Space *space, const SearchGoal *goal, const Kernels *kernels,
                    Exercised *exercised) {

    Findings wanted = {0};
    Graph graph = {0};
    graph_extend(&graph, space, goal, &wanted);
    compare_graphs(&graph, *goal);
    graph_release(&graph);
    const Slots slots = slots_for(space->tables);
    const size_t runs = slots == TOO_WIDE_FOR_A_WORD ? 0 : kernels->count * MOST_JOBS;
    for (size_t run = 0; run < runs; run++) {
        const BreadthFirstOptions options = {.kernel = kernels->items[run / MOST_JOBS],
                                             .jobs = (uint32_t)(MOST_JOBS - run % MOST_JOBS),
                                             .states_for_one_job = run % 2 * WIDE_LEVEL,
                                             .least_binned_bytes = run % 5 == 0 ? 0 : UINT64_MAX};
        Findings found = {0};
        SearchGoal own = *goal;
        own.is_reduced = run % 3 != 1; // moves that sleep lose no state
        assert(breadth_first_search(space, &own, &options, &found));
        assert_same(&found, &wanted);
        findings_release(&found);
    }
    exercised->grew[slots] |= wanted.states > MANY_STATES;
    exercised->completed |= wanted.is_complete && wanted.states > FEW_STATES;
    exercised->broke_exclusion |= wanted.breaks_exclusion;
    exercised->failed |= wanted.fails;
    exercised->was_cut |= findings_met_any_bound(&wanted);
    findings_release(&wanted);
}

typedef struct Case {
    RandomShape shape;
    const MemoryModel *memory;
    Purpose purpose;
    bool stops_early;
} Case;

static void try_case(const Case *trial, uint64_t seed, const Kernels *kernels,
                     Exercised *exercised) {
    RandomMachine machine = random_machine(trial->shape, seed);
    const CheckOptions options = {.buffer = 1};
    Error error = {0};
    Driver driver;
    assert(driver_open(&driver, &machine.machine, trial->memory, &options, &error));
    const SearchGoal goal = {.stops_at_exclusion = trial->stops_early,
                             .stops_at_failure = trial->stops_early,
                             .bounded_states = UINT64_MAX,
                             .most_states = MANY_STATES};
    compare(driver_space(&driver, trial->purpose), &goal, kernels, exercised);
    driver_close(&driver);
    release(machine.states);
}

// With seven threads, the filter lock fits a word only if its codes are packed.
static void try_packed_codes(const Kernels *kernels, Exercised *exercised) {
    const CheckOptions options = {.build.threads = 7};
    Error error = {0};
    Source source;
    Driver driver;
    assert(source_load(&source, PICKLOCK_ROOT "/models/filter_fenced.c", &error));
    Machine *machine = compiled_open(&source, &options.build, 0, &error);
    assert(machine != NULL &&
           driver_open(&driver, machine, memory_model_strongest(), &options, &error));
    const Space *space = driver_space(&driver, PURPOSE_SAFETY);
    assert(slots_for(space->tables) != TOO_WIDE_FOR_A_WORD);
    compare(space, &(SearchGoal){.bounded_states = UINT64_MAX, .most_states = MANY_STATES}, kernels,
            exercised);
    driver_close(&driver);
    compiled_close(machine);
    source_release(&source);
}

// Under c11 the jobs share the memories, and number them in no fixed order.
static void assert_same_under_c11(const Graph *found, const Graph *wanted) {
    assert_same(&found->findings, &wanted->findings);
    assert(found->records.count == wanted->records.count);
    assert(memcmp(found->records.items, wanted->records.items,
                  found->records.count * sizeof *found->records.items) == 0);
    const Progress progress = progress_decide(found, PROGRESS_PROPERTIES, MOST_JOBS);
    const Progress alone = progress_decide(wanted, PROGRESS_PROPERTIES, 1);
    assert(progress.violated == alone.violated && progress.decided == alone.decided &&
           progress.bypass == alone.bypass);
}

// Each search has a space of its own, so that the jobs meet steps that nobody has worked out.
static void try_views(const char *path, uint32_t threads, bool has_symmetry) {
    const CheckOptions options = {.build.threads = threads};
    Error error = {0};
    Source source;
    assert(source_load(&source, path, &error));
    Machine *machine = compiled_open(&source, &options.build, 0, &error);
    assert(machine != NULL);
    Driver drivers[2];
    Graph graphs[2] = {0};
    for (uint32_t run = 0; run < 2; run++) {
        assert(driver_open(&drivers[run], machine, memory_model_of_c(), &options, &error));
        const SearchGoal goal = {.bounded_states = UINT64_MAX,
                                 .most_states = MANY_STATES / 2,
                                 .jobs = run == 0 ? MOST_JOBS : 1,
                                 .is_reduced = true};
        Findings findings = {0};
        graph_extend(&graphs[run], driver_space(&drivers[run], PURPOSE_PROGRESS), &goal, &findings);
        assert(findings.is_truncated && (graphs[run].symmetry != NULL) == has_symmetry);
        findings_release(&findings);
    }
    assert_same_under_c11(&graphs[0], &graphs[1]);
    for (uint32_t run = 0; run < 2; run++) {
        graph_release(&graphs[run]);
        driver_close(&drivers[run]);
    }
    compiled_close(machine);
    source_release(&source);
}

int main(void) {
    const MemoryModel *sc = memory_model_strongest();
    const MemoryModel *tso = memory_model_of_x86();
    const Case cases[] = {
        {{1, 6, 1, false}, sc, PURPOSE_TRACE, false},
        {{3, 12, 3, true}, sc, PURPOSE_SAFETY, true},
        {{3, 12, 3, false}, tso, PURPOSE_SAFETY, true},
        {{3, 16, 3, true}, sc, PURPOSE_TRACE, false},
        {{4, 14, 3, false}, tso, PURPOSE_TRACE, false},
        {{6, 30, 5, false}, sc, PURPOSE_TRACE, false},
        {{5, 200, 8, true}, sc, PURPOSE_TRACE, false},
        {{6, 200, 14, false}, sc, PURPOSE_TRACE, false},
        {{3, 24, 3, false}, sc, PURPOSE_TRACE, false},

    };
    const Kernels kernels = every_kernel();
    Exercised exercised = {0};
    for (size_t index = 0; index < COUNT_OF(cases); index++)
        try_case(&cases[index], index, &kernels, &exercised);
    try_packed_codes(&kernels, &exercised);
    try_views(PICKLOCK_ROOT "/models/c11/mcs.c", 4, true);
    try_views(PICKLOCK_ROOT "/models/c11/clh.c", 3, false);
    for (Slots slots = 0; slots < SLOTS_COUNT; slots++) assert(exercised.grew[slots]);
    assert(exercised.completed && exercised.broke_exclusion && exercised.failed &&
           exercised.was_cut);
    return 0;
}
