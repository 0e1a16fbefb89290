#include "engine/simulator/random_moves.h"

enum { FULL_WEIGHT = 1 << 12, ALTERNATIVES_FOR_EACH_SPURIOUS = 4 };

Habits habits_draw(uint32_t thread_count, uint32_t buffer, Random *random) {
    Habits habits = {.buffer = buffer, .last_thread = MAX_THREADS};
    // Some faults, such as a full buffer, need one thread to run for as long as it can.
    const uint32_t stay = random_below(random, 10);
    habits.stay_weight = (uint32_t)FULL_WEIGHT << (stay < 8 ? stay : 16);
    habits.flush_weight = FULL_WEIGHT >> (2 * random_below(random, 6));
    if (random_below(random, 4) == 0) return habits;
    habits.idlers = UINT64_MAX;
    for (uint32_t count = 2 + random_below(random, 3); count > 0; count--)
        habits.idlers &= ~(UINT64_C(1) << random_below(random, thread_count));
    return habits;
}

static uint32_t step_weight(const World *world, const Habits *habits, uint32_t thread) {
    const Operation *operation = world_operation(world, thread);
    if (operation_is_final(operation) ||
        (operation->kind == OPERATION_START && (habits->idlers >> thread & 1) != 0) ||
        (world_delays(world, operation) &&
         world_delayed_writes(world, thread, NULL) >= habits->buffer))
        return 0;
    return thread == habits->last_thread ? habits->stay_weight : FULL_WEIGHT;
}

// Tries the alternatives from a random one on. A spurious one is mostly passed over.
static bool pick_alternative(const World *world, Random *random, Move *move, Effect *effect) {
    const uint32_t count = world_alternatives(world, move->thread);
    const uint32_t first = count > 1 ? random_below(random, count) : 0;
    for (uint32_t tried = 0; tried < count; tried++) {
        move->alternative = (uint16_t)((first + tried) % count);
        if (world_is_spurious(world, *move) &&
            random_below(random, ALTERNATIVES_FOR_EACH_SPURIOUS) != 0)
            continue;
        *effect = world_preview(world, *move);
        if (effect->is_enabled) return true;
    }
    return false;
}

bool random_move(const World *world, Habits *habits, Random *random, Move *move, Effect *effect) {
    uint32_t weights[2 * MAX_THREADS]; // of each thread's step, and then its flush
    uint32_t total = 0;
    for (uint32_t index = 0; index < 2 * world->thread_count; index++) {
        if (index % 2 == 0)
            weights[index] = step_weight(world, habits, index / 2);
        else
            weights[index] =
                world_delayed_writes(world, index / 2, NULL) > 0 ? habits->flush_weight : 0;
        total += weights[index];
    }
    while (total > 0) {
        uint32_t index = 0;
        for (uint32_t rest = random_below(random, total);
             index + 1 < 2 * world->thread_count && rest >= weights[index]; index++)
            rest -= weights[index];
        *move = (Move){(uint8_t)(index / 2), index % 2 != 0, 0};
        if (move->is_flush) *effect = world_preview(world, *move);
        if (move->is_flush ? effect->is_enabled : pick_alternative(world, random, move, effect)) {
            habits->last_thread = move->thread;
            return true;
        }
        total -= weights[index];
        weights[index] = 0;
    }
    return false;
}
