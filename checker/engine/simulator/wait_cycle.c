// Every thread that is blocked is first taken to be stuck. Whichever of them a thread that is not
// stuck could release is then struck off, until that changes nothing.
#include "engine/simulator/wait_cycle.h"

#include "engine/result/progress_definition.h"

// A spurious wake-up is no way out.
static bool is_blocked(const World *world, uint32_t thread) {
    if (!operation_may_block(world_operation(world, thread)) ||
        world_delayed_writes(world, thread, NULL) > 0)
        return false;
    for (uint32_t count = world_alternatives(world, thread), index = 0; index < count; index++) {
        const Move move = {(uint8_t)thread, false, (uint16_t)index};
        if (!world_is_spurious(world, move) && world_preview(world, move).is_enabled) return false;
    }
    return true;
}

// A thread that has been created is idle until its first step.
static bool is_absent(const World *world, uint32_t thread) {
    const Operation *next = world_operation(world, thread);
    return next->kind == OPERATION_FINISH ||
           (next->phase == PHASE_IDLE && is_blocked(world, thread));
}

// A cancellation can lead out of any loop.
static bool has_sure_loops(const Machine *machine) {
    return machine->endless_loop_count != 0 && !machine->cancels;
}

// As in MachineMethods. A thread that joins one in an endless loop does nothing more.
static bool may_end(const World *world, uint32_t thread, const Operation *wait) {
    const Machine *machine = world->machine;
    if (is_absent(world, thread)) return false;
    if (!has_sure_loops(machine) || operation_is_final(world_operation(world, thread)) ||
        (wait != NULL && world_delayed_writes(world, thread, NULL) > 0))
        return true;
    if (!machine->methods->may_end(machine, world->locals[thread], wait)) return false;
    for (uint32_t hops = 0; hops < world->thread_count; hops++) {
        thread = world_joined_thread(world, thread);
        if (thread == MAX_THREADS) break;
        const Operation *next = world_operation(world, thread);
        if (next->phase == PHASE_LOOPING || operation_idles(next)) return false;
    }
    return true;
}

static bool any_may_end(const World *world, uint64_t stuck, const Operation *wait) {
    for (uint32_t thread = 0; thread < world->thread_count; thread++)
        if ((stuck >> thread & 1) == 0 && may_end(world, thread, wait)) return true;
    return false;
}

static bool may_be_released(const World *world, uint32_t thread, uint64_t stuck) {
    const uint32_t joined = world_joined_thread(world, thread);
    if (joined != MAX_THREADS && world->machine->cancels) return true;
    const uint32_t awaited = joined != MAX_THREADS ? joined : world_lock_holder(world, thread);
    if (awaited != MAX_THREADS)
        return (stuck >> awaited & 1) == 0 &&
               world_operation(world, awaited)->kind != OPERATION_FINISH;
    // Where nothing goes on for ever, a search decides these, and gives a better account.
    return !has_sure_loops(world->machine) ||
           any_may_end(world, stuck, world_operation(world, thread));
}

uint64_t wait_cycle_threads(const World *world) {
    uint64_t stuck = 0;
    if (!progress_definition(world->machine)->judges_each_thread || world_held_back(world) != 0)
        return 0;
    for (uint32_t thread = 0; thread < world->thread_count; thread++)
        if (world_operation(world, thread)->phase != PHASE_IDLE && is_blocked(world, thread))
            stuck |= UINT64_C(1) << thread;
    for (uint64_t before = 0; before != stuck;) {
        before = stuck;
        for (uint64_t rest = stuck; rest != 0; rest &= rest - 1)
            if (may_be_released(world, (uint32_t)__builtin_ctzll(rest), stuck))
                stuck &= ~(rest & (0 - rest));
    }
    return stuck;
}

bool wait_cycle_is_deadlock(const World *world) {
    const uint64_t stuck = wait_cycle_threads(world);
    return stuck != 0 && !any_may_end(world, stuck, NULL);
}
