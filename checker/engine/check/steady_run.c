// The run is under `sc`, whose runs every model has. It repeats once a turn ends in the same state
// with the same thread next, and by then every thread has been offered a turn.
#include "engine/check/steady_run.h"

#include "base/limits.h"
#include "engine/check/budgets.h"
#include "engine/memory/models.h"
#include "engine/simulator/round_robin.h"

// A thread that cannot be run on, as at a bound, might have stopped the others.
static bool is_fair_to_all(const World *world) {
    for (uint32_t thread = 0; thread < world->thread_count; thread++)
        if (world_operation(world, thread)->kind > OPERATION_EXIT) return false;
    return true;
}

// A call that takes a lock or a permit is sure to change memory.
static Activity activity_of(const Turn *turn) {
    const Operation *done = &turn->operation;
    const bool takes = turn->stores && operation_may_block(done) && done->operand != 0;
    return (Activity){.busy = (uint64_t)(done->kind == OPERATION_ROUND) << turn->thread,
                      .changing = (uint64_t)takes << turn->thread};
}

// A turn also ends where the thread is back at the head of a loop, since it holds no lock there
// that would keep the others from going on. `sites` has those of the turn so far.
static void pass_on_after_a_lap(RoundRobin *schedule, const World *world, const Turn *turn,
                                Interner *sites) {
    const uint32_t next = world_operation(world, turn->thread)->site;
    interner_add(sites, &turn->operation.site, sizeof turn->operation.site);
    if (schedule->thread == turn->thread && next != turn->operation.site &&
        interner_find(sites, &next, sizeof next) != NOT_INTERNED)
        *schedule = (RoundRobin){.thread = (turn->thread + 1U) % world->thread_count};
    if (schedule->thread != turn->thread) interner_release(sites);
}

// That of the stretch which repeats, or none if the run is not seen to repeat.
static Activity run_until_it_repeats(World *world) {
    RoundRobin schedule = {0};
    Interner sites = {0};
    Interner worlds = {0};
    Interner moments = {0};
    ARRAY(Activity) stretches = {0}; // from each moment to the next
    Activity stretch = {0};
    Activity lasting = {0};
    while (world->cost < STEPS_OF_A_STEADY_RUN && !limits_reached()) {
        Turn turn;
        // A run that reads the clock never repeats.
        if (!round_robin_take(&schedule, world, &turn) || turn.operation.kind == OPERATION_CLOCK)
            break;
        stretch = activity_union(stretch, activity_of(&turn));
        pass_on_after_a_lap(&schedule, world, &turn, &sites);
        if (schedule.thread == turn.thread) continue;
        if (interner_count(&moments) > 0) ARRAY_PUSH(&stretches, stretch);
        stretch = (Activity){0};
        const uint32_t moment[] = {world_number(world, &worlds), schedule.thread};
        const uint32_t first = interner_add(&moments, moment, sizeof moment);
        for (size_t index = first; index < stretches.count; index++)
            lasting = activity_union(lasting, stretches.items[index]);
        if (first < stretches.count) break;
    }
    ARRAY_RELEASE(&stretches);
    interner_release(&moments);
    interner_release(&worlds);
    interner_release(&sites);
    return is_fair_to_all(world) ? lasting : (Activity){0};
}

Activity steady_run(Machine *machine) {
    const bool heeded_orders = machine->heeds_orders;
    const bool delayed_writes = machine->delays_writes;
    World world;
    world_start(&world, machine, memory_model_strongest());
    world.forgets_unheeded_values = true;
    Activity activity = run_until_it_repeats(&world);
    activity.busy |= world_threads_in(&world, PHASE_FINISHED);
    world_release(&world);
    machine->heeds_orders = heeded_orders;
    machine->delays_writes = delayed_writes;
    return activity;
}
