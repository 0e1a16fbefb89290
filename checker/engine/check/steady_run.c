// The run is under `sc`, whose runs every model has. It repeats once it is back in the same state
// with the same thread next, and by then every thread has been offered a turn.
#include "engine/check/steady_run.h"

#include "base/limits.h"
#include "engine/check/budgets.h"
#include "engine/check/long_run.h"
#include "engine/memory/models.h"

// A thread that cannot be run on, as at a bound, might have stopped the others.
static bool is_fair_to_all(const World *world) {
    for (uint32_t thread = 0; thread < world->thread_count; thread++)
        if (world_operation(world, thread)->kind > OPERATION_EXIT) return false;
    return true;
}

uint64_t steady_run_busy_threads(Machine *machine) {
    const bool heeded_orders = machine->heeds_orders;
    World world;
    world_start(&world, machine, memory_model_strongest());
    world.forgets_idle_values = true;
    RoundRobin schedule = {0};
    Interner worlds = {0};
    Interner moments = {0};
    ARRAY(uint32_t) rounders = {0}; // the thread that had just come round at each moment
    uint64_t busy = 0;
    for (uint64_t steps = 0; steps < STEPS_OF_A_STEADY_RUN && busy == 0 && !limits_reached();) {
        const uint64_t effort = total_effort(machine);
        Turn turn;
        if (!round_robin_take(&schedule, &world, &turn)) break;
        steps += step_cost(machine, effort);
        // The clock stands still, so a run that reads it may go round only for that reason.
        if (turn.operation.kind == OPERATION_CLOCK) break;
        if (turn.operation.kind != OPERATION_ROUND) continue;
        const uint32_t moment[] = {world_number(&world, &worlds), turn.thread};
        const uint32_t first = interner_add(&moments, moment, sizeof moment);
        for (size_t index = first; index < rounders.count; index++)
            busy |= UINT64_C(1) << rounders.items[index];
        ARRAY_PUSH(&rounders, turn.thread);
    }
    if (!is_fair_to_all(&world)) busy = 0;
    busy |= world_threads_in(&world, PHASE_FINISHED);
    ARRAY_RELEASE(&rounders);
    interner_release(&moments);
    interner_release(&worlds);
    world_release(&world);
    machine->heeds_orders = heeded_orders;
    return busy;
}
