#include "engine/simulator/walk.h"

#include "base/limits.h"

enum { ALTERNATIVES_FOR_EACH_SPURIOUS = 4 };

Habits habits_draw(uint32_t thread_count, uint32_t buffer, Random *random) {
    Habits habits = {.buffer = buffer};
    // Some faults, such as a full buffer, need one thread to run for as long as it can.
    const uint32_t stay = random_below(random, 10);
    habits.stay_weight = (uint32_t)STEP_WEIGHT << (stay < 8 ? stay : 16);
    habits.flush_weight = STEP_WEIGHT >> (2 * random_below(random, 6));
    if (random_below(random, 4) == 0) return habits;
    habits.idlers = UINT64_MAX;
    for (uint32_t count = 2 + random_below(random, 3); count > 0; count--)
        habits.idlers &= ~(UINT64_C(1) << random_below(random, thread_count));
    return habits;
}

// Of each thread's step, and then of its flush. Only a thread's own moves change them.
typedef struct Weights {
    uint32_t of_moves[2 * MAX_THREADS];
    uint32_t total;
} Weights;

static void set_weight(Weights *weights, uint32_t number, uint32_t weight) {
    weights->total += weight - weights->of_moves[number];
    weights->of_moves[number] = weight;
}

static void weigh(Weights *weights, const Walker *walker, uint32_t thread, uint32_t step_weight) {
    const World *world = walker->world;
    const Habits *habits = &walker->habits;
    const Operation *next = world_operation(world, thread);
    bool can_step = !operation_is_final(next) &&
                    (next->kind != OPERATION_START || (habits->idlers >> thread & 1) == 0);
    if (world->memory.model->delays_writes) {
        const size_t delayed = world_delayed_writes(world, thread, NULL);
        if (delayed >= habits->buffer && world_delays(world, next)) can_step = false;
        set_weight(weights, 2 * thread + 1, delayed > 0 ? habits->flush_weight : 0);
    }
    set_weight(weights, 2 * thread, can_step ? step_weight : 0);
}

// Offers the first alternative that is enabled, from a random one on. A spurious one, which the
// lowest never is, is mostly passed over.
static Reply offer(const Walker *walker, Move move) {
    const uint32_t count = move.is_flush ? 1 : world_alternatives(walker->world, move.thread);
    const uint32_t first = count > 1 ? random_below(walker->random, count) : 0;
    for (uint32_t tried = 0; tried < count; tried++) {
        move.alternative = (uint16_t)((first + tried) % count);
        if (move.alternative != 0 && world_is_spurious(walker->world, move) &&
            random_below(walker->random, ALTERNATIVES_FOR_EACH_SPURIOUS) != 0)
            continue;
        const Effect effect = world_preview(walker->world, move);
        if (effect.is_enabled) return walker->observer(walker->context, move, &effect);
    }
    return REPLY_PASS;
}

// Draws moves until one is not passed over, or none is left. `mover` gets its thread.
static Reply make_move(const Walker *walker, const Weights *weights, uint32_t *mover) {
    Weights untried; // copied only if it is needed, since most first draws are made
    while (weights->total > 0) {
        uint32_t number = 0;
        for (uint32_t rest = random_below(walker->random, weights->total);
             rest >= weights->of_moves[number]; number++)
            rest -= weights->of_moves[number];
        *mover = number / 2;
        const Reply reply = offer(walker, (Move){(uint8_t)*mover, number % 2 != 0, 0});
        if (reply != REPLY_PASS) return reply;
        if (weights != &untried) untried = *weights;
        set_weight(&untried, number, 0);
        weights = &untried;
    }
    return REPLY_PASS;
}

WalkEnd walk_at_random(const Walker *walker, size_t length) {
    Weights weights = {0};
    for (uint32_t thread = 0; thread < walker->world->thread_count; thread++)
        weigh(&weights, walker, thread, STEP_WEIGHT);
    for (uint32_t mover = 0; length > 0; length--) {
        const uint32_t previous_step = 2 * mover;
        const Reply reply = limits_reached() ? REPLY_STOP : make_move(walker, &weights, &mover);
        if (reply != REPLY_GO_ON) return reply == REPLY_PASS ? WALK_AT_STANDSTILL : WALK_STOPPED;
        if (weights.of_moves[previous_step] != 0) set_weight(&weights, previous_step, STEP_WEIGHT);
        weigh(&weights, walker, mover, walker->habits.stay_weight);
    }
    return WALK_AT_LENGTH;
}
