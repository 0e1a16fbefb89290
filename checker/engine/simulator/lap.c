#include "engine/simulator/lap.h"

Act act_of(const World *world, Move move, const Effect *effect) {
    return (Act){move, move.is_flush ? (Operation){0} : *world_operation(world, move.thread),
                 effect->stores};
}

bool act_meets_old_write(const Act *act, const MemoryModel *model) {
    return !act->move.is_flush && model->histories->age(&act->operation, act->move.alternative) > 0;
}

static bool is_same_kind(const Operation *one, const Operation *other) {
    return one->kind == other->kind && one->detail == other->detail && one->phase == other->phase &&
           one->way == other->way &&
           ((one->flags ^ other->flags) & (FLAG_HIDDEN | FLAG_CALL | FLAG_ALONE)) == 0;
}

static bool is_same_access(const Act *one, const Act *other) {
    const Operation *first = &one->operation;
    const Operation *second = &other->operation;
    return one->stores == other->stores && first->address == second->address &&
           first->size == second->size && first->order == second->order &&
           first->failure_order == second->failure_order &&
           ((first->flags ^ second->flags) & ~FLAG_AFTER_SLEEP) == 0;
}

bool lap_take(Lap lap, size_t index, World *world) {
    const Act *first = &lap.acts[index];
    const Effect effect = world_preview(world, first->move);
    if (!effect.is_enabled) return false;
    const Act now = act_of(world, first->move, &effect);
    if (!is_same_kind(&now.operation, &first->operation) ||
        (lap.keeps_accesses && !is_same_access(&now, first)))
        return false;
    world_advance(world, first->move, &effect, FUEL_FULL);
    return true;
}

bool lap_make(Lap lap, World *world) {
    for (size_t index = 0; index < lap.count; index++)
        if (!lap_take(lap, index, world)) return false;
    return true;
}
