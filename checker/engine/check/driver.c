#include "engine/check/driver.h"

#include "base/limits.h"
#include "engine/check/budgets.h"
#include "engine/learn/simulation.h"
#include "engine/properties/cycle_hosts.h"
#include "engine/tables/precomputed.h"
#include "engine/views/views.h"

TableKind driver_kind(const Driver *driver, TableKind kind) {
    if (driver->memory->histories != NULL) return kind == TABLES_PLAIN ? kind : TABLES_PROGRESS;
    return driver->options->no_reduce ? TABLES_PLAIN : kind;
}

Graph *driver_graph(Driver *driver, TableKind kind) {
    return &driver->graphs[driver_kind(driver, kind)];
}

Graph *driver_graph_of(Driver *driver, const Tables *tables) {
    TableKind kind = 0;
    while (kind + 1 < TABLE_KIND_COUNT && driver->tables[kind] != tables) kind++;
    return &driver->graphs[kind];
}

void driver_drop_graphs(Driver *driver) {
    for (TableKind kind = 0; kind < TABLE_KIND_COUNT; kind++) graph_release(&driver->graphs[kind]);
}

void driver_drop_tables(Driver *driver) {
    driver_drop_graphs(driver);
    for (TableKind kind = 0; kind < TABLE_KIND_COUNT; kind++) {
        if (driver->tables[kind] != NULL) views_destroy(driver->tables[kind]->views);
        tables_destroy(driver->tables[kind]);
        driver->tables[kind] = NULL;
    }
}

static SimulationEnd simulate(Driver *driver, const Tables *tables, const Findings *findings) {
    Simulation simulation = {
        .knowledge = &driver->knowledge,
        .error = driver->error,
        .ends_at_value_limit = driver->growing_values == NO_STATE && driver->options->values == 0,
        .ends_at_local_state_limit = driver->growing_local_states == NO_STATE,
        .has_stand_ins = findings != NULL && (tables->filler == NULL || tables->views != NULL),
        .random = driver->random};
    simulation_start(&simulation);
    if (findings == NULL) simulation_from_start(&simulation);
    for (size_t index = 0;
         findings != NULL && index < findings->unknowns.count && simulation.end == SIMULATION_GOING;
         index++) {
        const Unknown unknown = findings->unknowns.items[index];
        const TableMove *move = &tables->moves.items[unknown.move];
        World world;
        tables_world(tables, &findings->unknown_words.items[unknown.first_word], move, &world);
        simulation_from(&simulation, &world, move->move);
        world_release(&world);
    }
    simulation_pursue(&simulation);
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
    const bool is_wide_lock = !machine->is_program && machine->thread_count > 2;
    SearchBounds bounds = {is_wide_lock ? MOST_VALUES_IN_A_WIDE_LOCK : MOST_VALUES,
                           MOST_LOCAL_STEPS, driver->widest.buffer};
    if (driver->options->values != 0) bounds.values = driver->options->values;

    World start = {0};
    if (driver->origin != NULL)
        world_copy(&start, driver->origin);
    else
        world_start(&start, driver->machine, driver->memory);
    // Learning needs only the last values.
    if (start.memory.model->histories != NULL)
        start.memory.model = start.memory.model->histories->last_writes;
    start.memory.common.count = 0;
    start.forgets_unheeded_values = driver->forgets_unheeded_values;
    knowledge_release(&driver->knowledge);
    knowledge_start(&driver->knowledge, &start, bounds);
    world_release(&start);
    driver->extensions = machine->extensions;
    driver->knowledge.is_confined = driver->is_confined;
    driver->growing_values = driver->growing_local_states = NO_STATE;
}

// Each thread needs a value of its own, as a ticket, before anything can go wrong.
static void lower_bound(Driver *driver, SimulationEnd end) {
    SearchBounds *bounds = &driver->knowledge.bounds;
    const uint32_t fewest = driver->machine->thread_count + 1;
    if (end == SIMULATION_MET_VALUE_LIMIT)
        bounds->values = driver->widest.values > fewest ? driver->widest.values : fewest;
    else
        bounds->local_steps = driver->widest.local_steps;
    knowledge_forget_values(&driver->knowledge);
}

static bool accept_usages(Driver *driver) {
    const char *reason = NULL;
    const Operation *refused =
        driver->memory->histories != NULL ? layout_find_refusal(&driver->knowledge, &reason) : NULL;
    driver->is_refused = refused != NULL;
    return refused == NULL || machine_refuse(driver->machine, NULL, refused, reason, driver->error);
}

bool driver_learn(Driver *driver, const Tables *tables, const Findings *findings) {
    for (;; findings = NULL) {
        const SimulationEnd end = simulate(driver, tables, findings);
        driver_drop_tables(driver);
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
                              .given_jobs = options->jobs};
    driver->widest =
        (SearchBounds){0, FIRST_LOCAL_STEPS, options->buffer != 0 ? options->buffer : FIRST_BUFFER};
    driver->safety_kind = TABLES_SAFETY;
    driver->table_budget = FIRST_TABLE_BUDGET;
    driver->proof = (Precision){.recent = 1};
    driver->witness = (Precision){true, FIRST_RECENT_WRITES};
    driver->room = (Room){FIRST_ROOM_FOR_STATES, FIRST_ROOM_FOR_MOVES};
    return driver->breadth_first.kernel != NULL;
}

bool driver_prepare(Driver *driver, Machine *machine, const MemoryModel *memory,
                    const CheckOptions *options, Error *error) {
    *driver = (Driver){.machine = machine, .memory = memory, .options = options, .error = error};
    return prepare(driver);
}

bool driver_catch_up(Driver *driver) {
    if (driver->knowledge.machine != NULL && driver->extensions == driver->machine->extensions)
        return true;
    driver_drop_tables(driver);
    start_knowledge(driver);
    return driver_learn(driver, NULL, NULL);
}

bool driver_open(Driver *driver, Machine *machine, const MemoryModel *memory,
                 const CheckOptions *options, Error *error) {
    return driver_prepare(driver, machine, memory, options, error) && driver_catch_up(driver);
}

bool driver_open_at(Driver *driver, const World *origin, bool is_confined,
                    const CheckOptions *options, Error *error) {
    // Whether a thread can get further is a question about the last values alone.
    const MemoryModel *memory = origin->memory.model;
    if (is_confined && memory->histories != NULL) memory = memory->histories->last_writes;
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
    driver_drop_tables(driver);
    knowledge_release(&driver->knowledge);
}

static TableKind kind_to_make(const Driver *driver, TableKind kind) {
    return driver->memory->histories != NULL ? TABLES_PLAIN : kind;
}

static Tables *complete(Driver *driver, Tables *tables, TableKind kind) {
    const Precision precision = kind == TABLES_PLAIN ? driver->witness : driver->proof;
    if (tables != NULL && driver->memory->histories != NULL)
        views_attach(tables, &driver->knowledge,
                     (ViewOptions){precision, driver->plain_has_history,
                                   !precision.is_exact && !driver->options->no_reduce});
    else if (tables != NULL && kind == TABLES_PROGRESS)
        cycle_hosts_mark_ends(tables);
    return tables;
}

static Tables *precompute(Driver *driver, TableKind kind) {
    return complete(
        driver,
        precomputed_tables(&driver->knowledge, kind_to_make(driver, kind), driver->table_budget),
        kind);
}

const Tables *driver_tables(Driver *driver, TableKind kind) {
    kind = driver_kind(driver, kind);
    Tables **tables = &driver->tables[kind];
    if (*tables != NULL || driver->is_void) return *tables;
    if (!driver->needs_on_demand_tables) *tables = precompute(driver, kind);
    if (*tables == NULL && !limits_reached()) {
        driver->needs_on_demand_tables = true;
        *tables = complete(
            driver, on_demand_tables(&driver->knowledge, kind_to_make(driver, kind), driver->room),
            kind);
    }

    if (*tables != NULL) driver->work += (*tables)->entries.count;
    return *tables;
}

void driver_try_precomputed_tables(Driver *driver, TableKind kind) {
    kind = driver_kind(driver, kind);
    Tables *tables = precompute(driver, kind);
    if (tables == NULL) return;
    driver_drop_tables(driver);
    driver->tables[kind] = tables;
    driver->needs_on_demand_tables = false;
    driver->work += tables->entries.count;
}
