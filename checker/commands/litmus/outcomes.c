#include "commands/litmus/outcomes.h"

#include "base/limits.h"
#include "commands/litmus/processors.h"
#include "engine/check/ladder.h"
#include "engine/search/shortest.h"
#include "engine/simulator/recorder.h"

// The highest bounds that the driver takes. Code without loops stays within them unless it is
// very long, and then the search is reported as unfinished.
enum { MOST_VALUES = MAX_CONTENTS };

typedef struct Observer {
    const LitmusTest *test;
    Processors processors;
    Driver driver;
    const Tables *tables;
    uint64_t *values; // of the test's places, in the state that was last observed
    Path path;
    bool has_path;
} Observer;

// A thread that has finished has no move left once its buffer is empty.
static bool is_final(const Tables *tables, const uint64_t *state) {
    for (uint32_t thread = 0; thread < tables->thread_count; thread++)
        if (tables_thread(tables, state, thread)->move_count != 0 ||
            tables_operation(tables, state, thread)->kind != OPERATION_FINISH)
            return false;
    return true;
}

static void observe_world(Observer *observer, const World *world) {
    const LitmusTest *test = observer->test;
    for (size_t index = 0; index < test->places.count; index++) {
        const Place place = test->places.items[index];
        const uint64_t bits = place.named.size != 0
                                  ? processors_final_value(&observer->processors,
                                                           world->locals[place.owner], place.named)
                                  : memory_word(&world->memory, variable_address(place.owner)).bits;
        observer->values[index] = bits & size_mask(place_type(test, place).size);
    }
}

// False if the state is not final.
static bool observe(Observer *observer, const uint64_t *state) {
    if (!is_final(observer->tables, state)) return false;
    World world;
    tables_world(observer->tables, state, NULL, &world);
    observe_world(observer, &world);
    world_release(&world);
    return true;
}

static bool give_up(const Observer *observer) {
    const Findings *findings = &observer->driver.findings;
    const char *reason = limits_reached() ? limits_describe(limits_stop_reason())
                         : findings->met_bounds[BOUND_BUFFER]
                             ? "a store buffer would hold more than the limit of 64 writes"
                             : "the test has too many values or states";
    return error_set(observer->driver.error, ERROR_UNFINISHED, "%s: %s; its outcomes are unknown",
                     observer->test->path, reason);
}

static bool find_all(Observer *observer, Tally *tally) {
    Driver *driver = &observer->driver;
    bool ok = ladder_climb(driver, (Climb){.purpose = PURPOSE_SAFETY, .goal = ladder_goal(driver)});
    const Graph *graph = driver_graph(driver, PURPOSE_SAFETY);
    observer->tables = graph->tables;
    for (size_t number = 0; ok && number < graph->states.count && !limits_reached(); number++)
        if (observe(observer, graph_state(graph, number))) tally_add(tally, observer->values);
    if (ok && findings_extent(&driver->findings) != EXTENT_COMPLETE) ok = give_up(observer);
    tally_sort(tally);
    return ok;
}

static bool is_remarkable(const LitmusTest *test, bool satisfies) {
    return satisfies != (test->quantifier == QUANTIFIER_FORALL);
}

static bool has_observed_a_witness(const Observer *observer) {
    const LitmusTest *test = observer->test;
    return proposition_holds(&test->filter, observer->values) &&
           is_remarkable(test, proposition_holds(&test->condition, observer->values));
}

static bool is_witness(void *context, const uint64_t *state) {
    return observe(context, state) && has_observed_a_witness(context);
}

static bool attempt_path(void *context, const Space *space, const SearchGoal *goal,
                         Findings *findings) {
    (void)goal;
    Observer *observer = context;
    const Target target = {.is_reached = is_witness, .context = observer};
    observer->tables = space->tables;
    observer->path.count = 0;
    observer->has_path = shortest_find(space, &target, findings, &observer->path, NULL);
    return observer->has_path;
}

static const char *describe_end(const Observer *observer) {
    Text text = {0};
    text_append(&text, "The run ends with ");
    outcome_spell(&text, observer->test, observer->values);
    return intern_owned(text_take(&text));
}

// Replays the path without the tables. NULL if it does not end as they said.
static Trace *record(Observer *observer) {
    Recorder recorder;
    recorder_start(&recorder, &observer->processors.machine, observer->driver.memory);
    bool is_enabled = observer->has_path;
    for (size_t index = 0; is_enabled && index < observer->path.count; index++)
        is_enabled = recorder_take(&recorder, observer->path.items[index]);
    observe_world(observer, &recorder.world);
    if (!is_enabled || !has_observed_a_witness(observer)) {
        recorder_release(&recorder);
        return NULL;
    }
    if (observer->test->shown.count > 0) recorder.trace->cause = describe_end(observer);
    return recorder_finish(&recorder);
}

static bool find_witness(Observer *observer, const Tally *tally, Trace **witness) {
    bool exists = false;
    for (size_t index = 0; index < tally->rows.count; index++)
        exists |= is_remarkable(observer->test, tally->rows.items[index].satisfies);
    if (!exists) return true;
    const Climb climb = {.purpose = PURPOSE_TRACE, .attempt = attempt_path, .context = observer};
    if (!ladder_climb(&observer->driver, climb)) return false;
    if (limits_reached()) return give_up(observer);
    *witness = record(observer);
    return *witness != NULL ||
           error_set(observer->driver.error, ERROR_INTERNAL,
                     "%s: an outcome was found, but no run that ends in it", observer->test->path);
}

bool outcomes_find(const MemoryModel *memory, const CheckOptions *options, Tally *tally,
                   Trace **witness, Error *error) {
    const LitmusTest *test = tally->test;
    CheckOptions unbounded = *options;
    unbounded.buffer = MAX_BUFFER;
    unbounded.values = MOST_VALUES;
    unbounded.jobs = 1;
    Observer observer = {.test = test, .values = allocate(test->places.count, sizeof(uint64_t))};
    processors_start(&observer.processors, test);
    if (witness != NULL) *witness = NULL;
    const bool ok =
        driver_open(&observer.driver, &observer.processors.machine, memory, &unbounded, error) &&
        find_all(&observer, tally) && (witness == NULL || find_witness(&observer, tally, witness));
    driver_close(&observer.driver);
    processors_release(&observer.processors);
    ARRAY_RELEASE(&observer.path);
    release(observer.values);
    return ok;
}
