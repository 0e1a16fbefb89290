#include "engine/simulator/walk.h"

#include "base/limits.h"

#include <string.h>

enum { ALTERNATIVES_FOR_EACH_SPURIOUS = 4 };

// A sleeper of high priority is offered a spurious wake-up before every move of the others.
enum { CALM_OF_PRIORITIES = 4 };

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

Habits habits_draw_priorities(uint32_t buffer, Random *random) {
    return (Habits){.flush_weight = STEP_WEIGHT,
                    .buffer = buffer,
                    .calm = CALM_OF_PRIORITIES,
                    .places_for_each_change = 4U << random_below(random, 3)};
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
            random_below(walker->random,
                         (uint32_t)ALTERNATIVES_FOR_EACH_SPURIOUS << walker->habits.calm) != 0)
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

// The first move in this order that is enabled is made. A thread that comes to a change point goes
// to the back, as in probabilistic concurrency testing. But change points are places in the code,
// and not counts of steps, so one that is passed once in a long run is as likely as any other.
typedef struct Priorities {
    uint8_t order[2 * MAX_THREADS]; // of moves, numbered as in Weights
    uint32_t count;
    uint64_t salt;   // picks the change points
    bool are_shared; // by all threads
    uint32_t last;   // the move that was made last
    uint32_t streak; // how often in a row
    uint32_t longest_streak;
} Priorities;

static Priorities priorities_draw(const Walker *walker) {
    Priorities priorities = {.count = 2 * walker->world->thread_count};
    for (uint32_t number = 0; number < priorities.count; number++) {
        const uint32_t place = random_below(walker->random, number + 1);
        priorities.order[number] = priorities.order[place];
        priorities.order[place] = (uint8_t)number;
    }
    priorities.salt = random_below(walker->random, UINT32_MAX);
    priorities.are_shared = random_below(walker->random, 2) == 0;
    // A thread that spins must give way in the end.
    priorities.longest_streak = 16U << random_below(walker->random, 5);
    return priorities;
}

static bool is_at_change_point(const Walker *walker, const Priorities *priorities,
                               uint32_t thread) {
    const Operation *next = world_operation(walker->world, thread);
    const uint64_t place[] = {priorities->salt, priorities->are_shared ? 0 : thread, next->site,
                              next->kind, next->detail};
    Random hash = {0};
    for (size_t index = 0; index < COUNT_OF(place); index++)
        hash.state = random_below(&hash, UINT32_MAX) ^ place[index];
    return random_below(&hash, walker->habits.places_for_each_change) == 0;
}

static Reply make_first_move(const Walker *walker, Weights *weights, Priorities *priorities) {
    for (uint32_t place = 0; place < priorities->count; place++) {
        const uint8_t number = priorities->order[place];
        const Move move = {number / 2, number % 2 != 0, 0};
        const Reply reply = weights->of_moves[number] != 0 ? offer(walker, move) : REPLY_PASS;
        if (reply == REPLY_PASS) continue;
        if (reply == REPLY_STOP) return reply;
        weigh(weights, walker, move.thread, STEP_WEIGHT);
        priorities->streak = number == priorities->last ? priorities->streak + 1 : 1;
        priorities->last = number;
        if (priorities->streak >= priorities->longest_streak ||
            (!move.is_flush && is_at_change_point(walker, priorities, move.thread))) {
            memmove(&priorities->order[place], &priorities->order[place + 1],
                    priorities->count - place - 1);
            priorities->order[priorities->count - 1] = number;
        }
        return reply;
    }
    return REPLY_PASS;
}

static WalkEnd walk_by_priorities(const Walker *walker, Weights *weights, size_t length) {
    for (Priorities priorities = priorities_draw(walker); length > 0; length--) {
        const Reply reply =
            limits_reached() ? REPLY_STOP : make_first_move(walker, weights, &priorities);
        if (reply != REPLY_GO_ON) return reply == REPLY_PASS ? WALK_AT_STANDSTILL : WALK_STOPPED;
    }
    return WALK_AT_LENGTH;
}

WalkEnd walk_at_random(const Walker *walker, size_t length) {
    Weights weights = {0};
    for (uint32_t thread = 0; thread < walker->world->thread_count; thread++)
        weigh(&weights, walker, thread, STEP_WEIGHT);
    if (walker->habits.places_for_each_change != 0)
        return walk_by_priorities(walker, &weights, length);
    for (uint32_t mover = 0; length > 0; length--) {
        const uint32_t previous_step = 2 * mover;
        const Reply reply = limits_reached() ? REPLY_STOP : make_move(walker, &weights, &mover);
        if (reply != REPLY_GO_ON) return reply == REPLY_PASS ? WALK_AT_STANDSTILL : WALK_STOPPED;
        if (weights.of_moves[previous_step] != 0) set_weight(&weights, previous_step, STEP_WEIGHT);
        weigh(&weights, walker, mover, walker->habits.stay_weight);
    }
    return WALK_AT_LENGTH;
}
