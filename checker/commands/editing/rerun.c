// Each read takes the write that it took before, and each write lands where it did. A stronger
// order either makes that break an axiom, or orders the two events that were unordered, or changes
// nothing.
#include "commands/editing/order_search.h"
#include "engine/memory/models.h"
#include "engine/simulator/world.h"

enum { MOST_FENCES_IN_A_ROW = 1000 };

static void pass_fences(World *world, uint32_t thread) {
    for (uint32_t count = 0; count < MOST_FENCES_IN_A_ROW; count++) {
        const Operation *operation = world_operation(world, thread);
        if (operation->kind != OPERATION_FENCE || (operation->flags & FLAG_HIDDEN) != 0) return;
        world_take(world, (Move){(uint8_t)thread, false, 0});
    }
}

static bool take(World *world, const Step *step) {
    pass_fences(world, step->thread);
    const Operation *operation = world_operation(world, step->thread);
    return operation->address == step->address && operation->size == step->size &&
           step->alternative < world_alternatives(world, step->thread) &&
           world_take(world, (Move){(uint8_t)step->thread, false, (uint16_t)step->alternative});
}

bool order_search_still_fails(const OrderSearch *search) {
    const Trace *trace = trial_trace(&search->trial);
    const Property property = search->trial.property;
    World world;
    world_start(&world, search->board.machine, memory_model_of_c());
    bool fails = true;
    for (const Step *step = trace->steps.items;
         fails && step < trace->steps.items + trace->steps.count; step++)
        if (step->kind != STEP_FENCE && step->kind < STEP_DOORWAY) fails = take(&world, step);
    if (fails && property == PROPERTY_DATA_RACES) fails = world_has_raced(&world);
    if (fails && property == PROPERTY_MUTUAL_EXCLUSION) {
        for (uint32_t thread = 0; thread < world.thread_count; thread++)
            pass_fences(&world, thread);
        fails = world_breaks_exclusion(&world);
    }
    world_release(&world);
    return fails;
}
