#include "engine/check/driver.h"

#include "base/limits.h"
#include "engine/check/budgets.h"
#include "engine/check/rehearsal.h"
#include "engine/counters/counter_space.h"
#include "engine/learn/simulation.h"
#include "engine/space/table_space.h"
#include "engine/tables/precomputed.h"
#include "engine/views/view_space.h"

static const SpaceRules *const rules_of_spaces[SPACE_KIND_COUNT] = {
    [SPACE_OF_TABLES] = &table_space_rules, [SPACE_OF_VIEWS] = &view_space_rules};

static Purpose serving(const Driver *driver, Purpose purpose) {
    return driver->rules->serving(purpose, !driver->options->no_reduce);
}

Graph *driver_graph(Driver *driver, Purpose purpose) {
    return &driver->graphs[serving(driver, purpose)];
}

void driver_drop_graphs(Driver *driver) {
    for (Purpose purpose = 0; purpose < PURPOSE_COUNT; purpose++)
        graph_release(&driver->graphs[purpose]);
}

void driver_drop_spaces(Driver *driver) {
    driver_drop_graphs(driver);
    for (Purpose purpose = 0; purpose < PURPOSE_COUNT; purpose++) {
        space_close(driver->spaces[purpose]);
        driver->spaces[purpose] = NULL;
    }
}

static SimulationEnd simulate(Driver *driver, const Space *space) {
    const Findings *findings = &driver->findings;
    Simulation simulation = {
        .knowledge = &driver->knowledge,
        .error = driver->error,
        .ends_at_value_limit = driver->growing_values == NO_STATE && driver->options->values == 0 &&
                               !driver->follows_counters,
        .most_byte_values = driver->stops_short_of_bytes ? MOST_VALUES_SHORT_OF_A_WRAP : 0,
        .ends_at_local_state_limit =
            driver->growing_local_states == NO_STATE && !driver->follows_counters,
        .has_stand_ins =
            space != NULL && (space->tables->filler == NULL || !space->tables_tell_all),
        .stays_put = driver->follows_counters,
        .random = driver->random};
    simulation_start(&simulation);
    if (space == NULL) simulation_from_start(&simulation);
    for (size_t index = 0;
         space != NULL && index < findings->unknowns.count && simulation.end == SIMULATION_GOING;
         index++) {
        const Unknown unknown = findings->unknowns.items[index];
        const TableMove *move = &space->tables->moves.items[unknown.move];
        World world;
        tables_world(space->tables, &findings->unknown_words.items[unknown.first_word], move,
                     &world);
        simulation_from(&simulation, &world, move->move);
        world_release(&world);
    }
    if (!simulation.stays_put) simulation_pursue(&simulation);
    simulation_release(&simulation);
    driver->random = simulation.random;
    if (simulation.end == SIMULATION_MET_VALUE_LIMIT) driver->growing_values = simulation.culprit;
    if (simulation.end == SIMULATION_MET_LOCAL_STATE_LIMIT)
        driver->growing_local_states = simulation.culprit;
    return simulation.end;
}

// Bounds that were widened stay so, since a violation that is yet to be traced may need them.
static void start_knowledge(Driver *driver) {
    const Machine *machine = driver->machine;
    const bool sees_no_wrap =
        !driver->follows_counters &&
        (driver->options->no_overflow || (!machine->is_program && machine->thread_count > 2));
    SearchBounds bounds = {sees_no_wrap ? MOST_VALUES_SHORT_OF_A_WRAP : MOST_VALUES,
                           MOST_LOCAL_STEPS, driver->widest.buffer};
    if (driver->options->values != 0) bounds.values = driver->options->values;
    // A question about one state that is given few states cannot follow a long loop anyway.
    const uint64_t steps = driver->options->most_states / STATES_FOR_EACH_LOCAL_STEP;
    if (driver->origin != NULL && steps != 0 && steps < bounds.local_steps)
        bounds.local_steps = (uint32_t)steps;

    World start = {0};
    if (driver->origin != NULL)
        world_copy(&start, driver->origin);
    else
        world_start(&start, driver->machine, driver->memory);
    // Learning needs only the last values.
    start.memory.model = start.memory.model->last_writes;
    start.memory.common.count = 0;
    start.forgets_unheeded_values = driver->forgets_unheeded_values;
    knowledge_release(&driver->knowledge);
    knowledge_start(&driver->knowledge, &start, bounds);
    world_release(&start);
    driver->extensions = machine->extensions;
    driver->knowledge.is_confined = driver->is_confined;
    if (driver->follows_counters) driver->knowledge.signer = (Signer){plans_sign, driver->counters};
    driver->growing_values = driver->growing_local_states = NO_STATE;
}

// The heap then fills, and no name for a number mends that.
static bool leaks(const Driver *driver) {
    return driver->growing_local_states != NO_STATE &&
           machine_operation(driver->machine, driver->growing_local_states)->kind == OPERATION_CUT;
}

void driver_note_counters(Driver *driver) {
    if (driver->origin != NULL || driver->machine->methods->follow == NULL || leaks(driver)) return;
    if (driver->counters == NULL)
        driver->counters = counters_create(driver->machine, driver->options->no_overflow);
    counters_open_growing(driver->counters, &driver->knowledge);
}

// Each thread needs a value of its own, as a ticket, before anything can go wrong.
static void lower_bound(Driver *driver, SimulationEnd end) {
    SearchBounds *bounds = &driver->knowledge.bounds;
    const uint32_t fewest = driver->machine->thread_count + 1;
    driver_note_counters(driver);
    driver->has_stopped_short |=
        end == SIMULATION_MET_VALUE_LIMIT && bounds->values > MOST_VALUES_SHORT_OF_A_WRAP &&
        driver->stops_short_of_bytes &&
        machine_operation(driver->machine, driver->growing_values)->size == 1;
    if (end == SIMULATION_MET_VALUE_LIMIT)
        bounds->values = driver->widest.values > fewest ? driver->widest.values : fewest;
    else
        bounds->local_steps = driver->widest.local_steps;
    knowledge_forget_values(&driver->knowledge);
}

static bool accept_usages(Driver *driver) {
    const char *reason = NULL;
    const Operation *refused = driver->rules->find_refusal != NULL
                                   ? driver->rules->find_refusal(&driver->knowledge, &reason)
                                   : NULL;
    driver->is_refused = refused != NULL;
    return refused == NULL || machine_refuse(driver->machine, NULL, refused, reason, driver->error);
}

static Purpose purpose_of(const Driver *driver, const Space *space) {
    for (Purpose purpose = 0; space != NULL && purpose < PURPOSE_COUNT; purpose++)
        if (driver->spaces[purpose] == space) return purpose;
    return driver->safety_purpose;
}

// A gap often counts the threads that are somewhere, as the readers of a lock, and is then of no
// use once it is far. False if such gaps were near already.
static bool keep_gaps_of_threads(const Driver *driver) {
    const uint32_t least = driver->machine->thread_count + 1;
    Families *families = &driver->counters->families;
    if (least <= families->least_threshold || least > FIRST_THRESHOLD * FINEST_LEVEL_OF_NAMES)
        return false;
    families_raise_thresholds(families, least);
    return true;
}

// Only a space knows how tests go, so it is the spaces that are walked.
static bool learn_with_counters(Driver *driver, const Space *space) {
    const Purpose purpose = purpose_of(driver, space);
    bool has_refined = false;
    do {
        if (space != NULL) {
            driver->room = on_demand_tables_room(space->tables, driver->room);
            const SimulationEnd end = simulate(driver, space);
            if (end == SIMULATION_FAILED) return false;
            if (end == SIMULATION_GOING)
                counters_open_growing(driver->counters, &driver->knowledge);
        }
        driver_drop_spaces(driver);
        if (driver->extensions != driver->machine->extensions) start_knowledge(driver);
        if (!accept_usages(driver)) return false;
        counters_begin_search(driver->counters);
        findings_release(&driver->findings);
        space = driver_space(driver, purpose);
        has_refined = space != NULL && !rehearsal_walk(space, &driver->random, &driver->findings) &&
                      keep_gaps_of_threads(driver);
    } while (space != NULL && (has_refined || findings_teach(&driver->findings)) &&
             !limits_reached());
    return true;
}

bool driver_learn(Driver *driver, const Space *space) {
    if (driver->follows_counters) return learn_with_counters(driver, space);
    for (;; space = NULL) {
        const SimulationEnd end = simulate(driver, space);
        driver_drop_spaces(driver);
        driver->is_void = end == SIMULATION_EXTENDED && driver->origin != NULL;
        if (end == SIMULATION_GOING || end == SIMULATION_FAILED || driver->is_void)
            return end != SIMULATION_FAILED && (driver->is_void || accept_usages(driver));
        driver->needs_on_demand_tables = false;
        if (end == SIMULATION_EXTENDED)
            start_knowledge(driver);
        else
            lower_bound(driver, end);
    }
}

// The fields above `is_void` are set, but for the options of the search.
static bool prepare(Driver *driver) {
    const CheckOptions *options = driver->options;
    driver->breadth_first =
        (BreadthFirstOptions){.kernel = kernel_choose(options->vector, driver->error),
                              .jobs = breadth_first_jobs(options->jobs),
                              .states_for_one_job = STATES_FOR_ONE_JOB,
                              .least_binned_bytes = (uint64_t)LEAST_BINNED_MEGABYTES << 20,
                              .given_jobs = options->jobs};
    driver->widest =
        (SearchBounds){0, FIRST_LOCAL_STEPS, options->buffer != 0 ? options->buffer : FIRST_BUFFER};
    driver->rules = rules_of_spaces[driver->memory->space];
    driver->safety_purpose = PURPOSE_SAFETY;
    driver->table_budget = FIRST_TABLE_BUDGET;
    driver->witness = (Precision){FIDELITY_REFUTES, FIRST_RECENT_WRITES};
    // A space that begins in the middle of a run has none of that run's old writes.
    driver->proof = driver->origin != NULL ? driver->witness : (Precision){FIDELITY_PROVES, 1};
    driver->room = (Room){FIRST_ROOM_FOR_STATES, FIRST_ROOM_FOR_MOVES};
    return driver->breadth_first.kernel != NULL;
}

bool driver_prepare(Driver *driver, Machine *machine, const MemoryModel *memory,
                    const CheckOptions *options, Error *error) {
    *driver = (Driver){.machine = machine, .memory = memory, .options = options, .error = error};
    return prepare(driver);
}

void driver_prepare_for_counters(Driver *driver, const Driver *compiled) {
    driver_prepare(driver, compiled->counters->machine, compiled->memory, compiled->options,
                   compiled->error);
    driver->counters = compiled->counters;
    driver->follows_counters = true;
    driver->rules_for_counters = counter_space_rules(driver->rules);
    driver->rules = &driver->rules_for_counters;
    driver->room.states = FIRST_ROOM_FOR_OPEN_STATES;
    driver->table_budget = FIRST_BUDGET_OF_OPEN_TABLES;
    driver->needs_on_demand_tables = true;
}

bool driver_catch_up(Driver *driver) {
    if (driver->follows_counters) symbolic_catch_up(driver->machine);
    if (driver->knowledge.machine != NULL && driver->extensions == driver->machine->extensions)
        return true;
    driver_drop_spaces(driver);
    start_knowledge(driver);
    return driver_learn(driver, NULL);
}

bool driver_open(Driver *driver, Machine *machine, const MemoryModel *memory,
                 const CheckOptions *options, Error *error) {
    return driver_prepare(driver, machine, memory, options, error) && driver_catch_up(driver);
}

bool driver_open_at(Driver *driver, const World *origin, bool is_confined,
                    const CheckOptions *options, Error *error) {
    // Whether a thread can get further is a question about the last values alone.
    const MemoryModel *memory = origin->memory.model;
    if (is_confined) memory = memory->last_writes;
    *driver = (Driver){.machine = origin->machine,
                       .memory = memory,
                       .options = options,
                       .error = error,
                       .origin = origin,
                       .forgets_unheeded_values = is_confined,
                       .is_confined = is_confined};
    return prepare(driver) && driver_catch_up(driver);
}

void driver_close(Driver *driver) {
    driver_drop_spaces(driver);
    findings_release(&driver->findings);
    knowledge_release(&driver->knowledge);
    if (!driver->follows_counters) counters_destroy(driver->counters);
}

static bool seeks_peers(const Driver *driver, const Tables *tables) {
    return driver->has_peers && driver->rules == &table_space_rules && peers_may_be_in(tables);
}

static Tables *precompute(Driver *driver, Purpose purpose) {
    for (;;) {
        Tables *tables = precomputed_tables(&driver->knowledge, driver->rules->table_kinds[purpose],
                                            driver->table_budget);
        if (tables == NULL || !seeks_peers(driver, tables) ||
            !peers_complete_contents(tables, &driver->knowledge))
            return tables;
        tables_destroy(tables);
    }
}

static void open_space(Driver *driver, Purpose purpose, Tables *tables) {
    const SpaceOptions options = {purpose == PURPOSE_TRACE ? driver->witness : driver->proof,
                                  driver->plain_has_history, !driver->options->no_reduce,
                                  seeks_peers(driver, tables), driver->counters};
    driver->spaces[purpose] = space_open(driver->rules, tables, &driver->knowledge, options);
    driver->work += tables->entries.count;
}

const Space *driver_space(Driver *driver, Purpose purpose) {
    purpose = serving(driver, purpose);
    if (driver->spaces[purpose] != NULL || driver->is_void) return driver->spaces[purpose];
    Tables *tables = driver->needs_on_demand_tables ? NULL : precompute(driver, purpose);
    if (tables == NULL && !limits_reached()) {
        driver->needs_on_demand_tables = true;
        tables =
            on_demand_tables(&driver->knowledge, driver->rules->table_kinds[purpose], driver->room);
    }
    if (tables != NULL) open_space(driver, purpose, tables);
    return driver->spaces[purpose];
}

void driver_try_precomputed_tables(Driver *driver, Purpose purpose) {
    purpose = serving(driver, purpose);
    Tables *tables = precompute(driver, purpose);
    if (tables == NULL) return;
    driver_drop_spaces(driver);
    driver->needs_on_demand_tables = false;
    open_space(driver, purpose, tables);
}

uint64_t driver_spare_states(const Driver *driver, uint64_t states) {
    return driver->machine->has_library ? states / COST_OF_A_LIBRARY : states;
}
