#include "engine/simulator/turn.h"

enum { LONGEST_PERIOD = 2 * MAX_THREADS };

static uint8_t next_length(const World *world, uint32_t thread) {
    const Operation *operation = world_operation(world, thread);
    if ((operation->flags & FLAG_HIDDEN) != 0) return 0;
    if ((operation->flags & FLAG_CALL) != 0) return 1;
    if (operation_is_own_write(operation) && world->memory.model->delays_writes) return 2;
    return operation_touches_memory(operation);
}

bool turn_take(World *world, uint32_t thread, Turn *turn) {
    const Move step = {(uint8_t)thread, false, 0};
    const Effect effect = world_preview(world, step);
    if (!effect.is_enabled) return false;
    const Operation *operation = world_operation(world, thread);
    *turn = (Turn){*operation,
                   effect.stored,
                   step.thread,
                   effect.stores,
                   world_delays(world, operation),
                   next_length(world, thread),
                   effect.stores &&
                       effect.stored != content_get(memory_word(&world->memory, operation->address),
                                                    operation->address, operation->size)};
    world_advance(world, step, &effect, FUEL_FULL);
    if (turn->has_flush) world_take(world, (Move){step.thread, true, 0});
    return true;
}

// Whether the `period` stints before `end` are one more lap of those before them.
static bool is_another_lap(const Stint *end, uint32_t period) {
    for (uint32_t back = 1; back <= period; back++) {
        const Stint *stint = end - back;
        const Stint *earlier = stint - period;
        if (stint->thread != earlier->thread || stint->length != earlier->length ||
            stint->silent != earlier->silent || stint->repeats > 0 ||
            (earlier->repeats > 0 && (back > 1 || earlier->period != period)))
            return false;
    }
    return true;
}

static void count_lap(Stints *stints) {
    for (uint32_t period = 2; period <= LONGEST_PERIOD && period <= stints->count / 2; period++) {
        if (!is_another_lap(stints->items + stints->count, period)) continue;
        stints->count -= period;
        stints->items[stints->count - 1].period = period;
        stints->items[stints->count - 1].repeats++;
        return;
    }
}

void stints_add(Stints *stints, const Turn *turn) {
    if (stints->count == 0 || stints->items[stints->count - 1].thread != turn->thread) {
        count_lap(stints);
        ARRAY_PUSH(stints, (Stint){.thread = turn->thread});
    }
    Stint *stint = &stints->items[stints->count - 1];
    stint->length += turn->length;
    stint->silent = turn->length > 0 ? 0 : stint->silent + 1;
}

// Silent moves are not insisted on, so that an edit may add or remove a fence.
bool stints_take(StintCursor *cursor, World *world, Turn *turn) {
    const Stints *stints = cursor->stints;
    Stint *done = &cursor->done;
    for (size_t passed = 0; passed <= stints->count && cursor->index < stints->count; passed++) {
        const Stint *stint = &stints->items[cursor->index];
        if (stint->thread >= world->thread_count) return false;
        const bool is_due = done->length < stint->length;
        const bool lingers = done->silent < stint->silent && next_length(world, stint->thread) == 0;
        if ((is_due || lingers) && turn_take(world, stint->thread, turn)) {
            done->length += turn->length;
            done->silent += !is_due;
            return true;
        }
        if (is_due) return false;
        done->length = done->silent = 0;
        cursor->index++;
        if (stint->repeats == 0) continue;
        done->repeats = done->repeats < stint->repeats ? done->repeats + 1 : 0;
        if (done->repeats > 0) cursor->index -= stint->period;
    }
    return false;
}
