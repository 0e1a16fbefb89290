#include "engine/simulator/wait_cycle.h"

// The one thread that must act before this one can go on, or MAX_THREADS.
static uint32_t awaited_by(const World *world, uint32_t thread) {
    if (!operation_may_block(world_operation(world, thread)) ||
        world_delayed_writes(world, thread, NULL) > 0 ||
        world_preview(world, (Move){(uint8_t)thread, false, 0}).is_enabled)
        return MAX_THREADS;
    const uint32_t joined = world_joined_thread(world, thread);
    return joined != MAX_THREADS ? joined : world_lock_holder(world, thread);
}

// Follows the waits from a thread to one that waits for no other; MAX_THREADS if they go round.
static uint32_t end_of_waits(const World *world, uint32_t thread) {
    for (uint32_t hops = 0; hops <= world->thread_count; hops++) {
        const uint32_t awaited = awaited_by(world, thread);
        if (awaited == MAX_THREADS) return thread;
        thread = awaited;
    }
    return MAX_THREADS;
}

uint64_t wait_cycle_threads(const World *world) {
    uint64_t stuck = 0;
    if (!progress_definition(world->machine)->judges_each_thread || world_held_back(world) != 0)
        return 0;
    for (uint32_t thread = 0; thread < world->thread_count; thread++) {
        const uint32_t end = end_of_waits(world, thread);
        if (end == MAX_THREADS ||
            (end != thread && world_operation(world, end)->kind == OPERATION_FINISH))
            stuck |= UINT64_C(1) << thread;
    }
    return stuck;
}

static bool never_exits(const World *world, uint32_t thread) {
    for (uint32_t hops = 0; hops < world->thread_count && thread != MAX_THREADS; hops++) {
        const Operation *next = world_operation(world, thread);
        if (next->phase == PHASE_LOOPING)
            return !world->machine->endless_loop_may_exit && !operation_is_final(next);
        thread = world_joined_thread(world, thread);
    }
    return false;
}

bool wait_cycle_is_deadlock(const World *world) {
    const uint64_t stuck = wait_cycle_threads(world);
    for (uint32_t thread = 0; stuck != 0 && thread < world->thread_count; thread++) {
        const Operation *next = world_operation(world, thread);
        // A thread that has been created is idle until its first step.
        const bool is_absent =
            next->kind == OPERATION_FINISH ||
            (next->phase == PHASE_IDLE &&
             !world_preview(world, (Move){(uint8_t)thread, false, 0}).is_enabled);
        if ((stuck >> thread & 1) == 0 && !is_absent && !never_exits(world, thread)) return false;
    }
    return stuck != 0;
}
