// A thread is in a wait loop if, running alone from a state that can be reached, it comes back to
// where it was, having got no further and changed nothing. A loop that takes a lock to look at some
// data does change something, so that data is not named, and a race on it is still found.
//
// Only the states near the start are tried. A loop that is missed leaves its variables plain, which
// can only add races.
#include "engine/check/wait_loops.h"

#include "base/limits.h"
#include "engine/check/budgets.h"
#include "engine/check/ladder.h"

typedef ARRAY(Operation) Accesses;

// The thread's next state, or NO_STATE if its step is no part of waiting. Sleepers are not
// recorded, so a thread that goes to sleep wakes at once.
static LocalState wait_one_step(const World *world, uint32_t thread, LocalState state) {
    Machine *machine = world->machine;
    const Operation next = *machine_operation(machine, state);
    if (!phase_is_pending((Phase)next.phase) || next.kind >= OPERATION_ROUND) return NO_STATE;
    const Content before =
        operation_touches_memory(&next) ? memory_word(&world->memory, next.address) : (Content){0};
    const Effect effect = operation_apply(&next, thread, 0, before);
    // A counter that is only printed may count the rounds of the wait.
    const bool changes = effect.content.bits != before.bits && (next.flags & FLAG_UNHEEDED) == 0;
    return effect.is_enabled && !changes
               ? machine->methods->resume(machine, state, effect.answer, FUEL_SPECULATIVE)
               : NO_STATE;
}

// Adds what the thread reads, if its present state lies on a wait loop.
static void note_loop(const World *world, uint32_t thread, Interner *known, Accesses *reads) {
    LocalState passed[STEPS_OF_A_WAIT_LOOP];
    size_t count = 0;
    LocalState state = world->locals[thread];
    do {
        passed[count++] = state;
        state = wait_one_step(world, thread, state);
        for (size_t index = 1; index < count; index++)
            if (passed[index] == state) return;
    } while (state != NO_STATE && state != passed[0] && count < COUNT_OF(passed));
    for (size_t index = 0; state == passed[0] && index < count; index++) {
        const Operation *access = machine_operation(world->machine, passed[index]);
        const bool is_read = operation_reads_or_writes(access) && !operation_is_store(access) &&
                             (access->flags & FLAG_HIDDEN) == 0;
        if (is_read &&
            interner_add(known, &access->address, sizeof access->address) == reads->count)
            ARRAY_PUSH(reads, *access);
    }
}

// A variable that no access treats as plain is left as it is.
static void share_awaited(Driver *driver, const Graph *graph) {
    Interner known = {0};
    Accesses reads = {0};
    for (size_t number = 0; number < graph->states.count && !limits_reached(); number++) {
        World world;
        tables_world(graph->tables, graph_state(graph, number), NULL, &world);
        for (uint32_t thread = 0; thread < world.thread_count; thread++)
            note_loop(&world, thread, &known, &reads);
        world_release(&world);
    }
    for (size_t index = 0; index < reads.count; index++)
        if (knowledge_may_race(&driver->knowledge, &reads.items[index]))
            driver->machine->methods->share(driver->machine, &reads.items[index]);
    ARRAY_RELEASE(&reads);
    interner_release(&known);
}

bool wait_loops_share_variables(Machine *machine, const CheckOptions *options, Error *error) {
    // So that --no-reduce names the same variables.
    CheckOptions own = *options;
    own.no_reduce = false;
    const SearchGoal goal = {.bounded_states = UINT64_MAX,
                             .most_states = STATES_TO_FIND_WAIT_LOOPS,
                             .is_reduced = true,
                             .needs_no_edges = true};
    Driver driver;
    bool ok = driver_prepare(&driver, machine, memory_model_strongest(), &own, error);
    driver.forgets_unheeded_values = true;
    ok = ok && driver_catch_up(&driver) &&
         ladder_climb(&driver, (Climb){.purpose = PURPOSE_RACES, .goal = goal});
    if (ok) share_awaited(&driver, driver_graph(&driver, PURPOSE_RACES));
    driver_close(&driver);
    machine->lacks_awaited_names = false;
    return ok;
}
