#include "commands/explore/schedule.h"

#include "commands/explore/visible_step.h"

void schedule_start(Schedule *schedule, Machine *machine, const MemoryModel *memory) {
    *schedule = (Schedule){.extensions = machine->extensions};
    recorder_start(&schedule->recorder, machine, memory);
}

void schedule_release(Schedule *schedule) {
    recorder_release(&schedule->recorder);
    ARRAY_RELEASE(&schedule->path);
    for (size_t index = 0; index < schedule->folds.count; index++)
        ARRAY_RELEASE(&schedule->folds.items[index].stints);
    ARRAY_RELEASE(&schedule->folds);
    ARRAY_RELEASE(&schedule->leaps);
}

bool schedule_take(Schedule *schedule, Move move) {
    if (!recorder_take(&schedule->recorder, move)) return false;
    ARRAY_PUSH(&schedule->path, move);
    return true;
}

bool schedule_fold(Schedule *schedule, Fold fold) {
    fold.before = schedule->path.count;
    ARRAY_PUSH(&schedule->folds, fold);
    return recorder_fold(&schedule->recorder, fold, true);
}

bool schedule_leap(Schedule *schedule, size_t count, uint64_t laps) {
    const Leap leap = {schedule->path.count, count, laps};
    if (!recorder_leap(&schedule->recorder, leap)) return false;
    if (laps > 0) ARRAY_PUSH(&schedule->leaps, leap);
    return true;
}

void schedule_drain_internal(Schedule *schedule) {
    const World *world = schedule_world(schedule);
    for (uint32_t thread = 0; thread < world->thread_count; thread++)
        while (visible_step_has_internal_flush(world, thread))
            schedule_take(schedule, (Move){(uint8_t)thread, true, 0});
}

bool schedule_inspect(Schedule *schedule, Error *error) {
    const World *world = schedule_world(schedule);
    for (uint32_t thread = 0; thread < world->thread_count; thread++) {
        const Operation operation = *world_operation(world, thread);
        if (operation.kind == OPERATION_REFUSE)
            return machine_refuse(world->machine, world->locals, &operation, NULL, error);
        if (operation.kind == OPERATION_EXTEND)
            return world->machine->methods->extend(world->machine, thread, &operation, error);
    }
    return true;
}

bool schedule_is_void(const Schedule *schedule) {
    return schedule->extensions != schedule_world(schedule)->machine->extensions;
}

static bool repeats_from(const Trace *trace, const Trace *old, size_t first) {
    if (trace->steps.count > old->steps.count) return false;
    for (size_t index = first; index < trace->steps.count; index++) {
        const Step *step = &trace->steps.items[index];
        const Step *other = &old->steps.items[index];
        if (step->thread != other->thread || step->kind != other->kind ||
            step->address != other->address)
            return false;
    }
    return true;
}

size_t schedule_rewind(Schedule *schedule, size_t count) {
    Schedule old = *schedule;
    schedule_start(schedule, old.recorder.world.machine, old.recorder.world.memory.model);
    size_t kept = 0;
    for (; kept < count && kept < old.path.count; kept++) {
        const size_t first = schedule->recorder.trace->steps.count;
        if (!schedule_take(schedule, old.path.items[kept]) ||
            !repeats_from(schedule->recorder.trace, old.recorder.trace, first))
            break;
    }
    schedule_release(&old);
    return kept;
}
