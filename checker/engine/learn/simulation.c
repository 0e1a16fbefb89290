#include "engine/learn/simulation.h"

#include "base/limits.h"
#include "engine/simulator/walk.h"

enum {
    SHORTEST_WALK = 8,
    LONGEST_WALK = 512,
    WALKS_OF_EACH_LENGTH = 8,
    WALK_FROM_AN_UNKNOWN = 12,
    BASE_PATIENCE = 200,
    PATIENCE_FOR_EACH_STATE = 12,
    MOST_PATIENCE = 10000,
};

void simulation_start(Simulation *simulation) {
    for (News news = 0; news < NEWS_COUNT; news++)
        world_copy(&simulation->newest[news], &simulation->knowledge->start);
}

void simulation_release(Simulation *simulation) {
    world_release(&simulation->world);
    for (News news = 0; news < NEWS_COUNT; news++) world_release(&simulation->newest[news]);
}

static bool is_over(const Simulation *simulation) {
    return simulation->end != SIMULATION_GOING || limits_reached();
}

static void refuse(Simulation *simulation, const Operation *operation, const char *reason) {
    machine_refuse(simulation->knowledge->machine, simulation->world.locals, operation, reason,
                   simulation->error);
    simulation->end = SIMULATION_FAILED;
}

// Deals with a thread that cannot go on as things are.
static void inspect(Simulation *simulation, uint32_t thread) {
    if (simulation->end != SIMULATION_GOING) return;
    const Operation operation = *world_operation(&simulation->world, thread);
    if (simulation->knowledge->is_confined && operation.kind >= OPERATION_REFUSE) return;
    Machine *machine = simulation->knowledge->machine;
    if (operation.kind == OPERATION_REFUSE && !simulation->has_stand_ins)
        refuse(simulation, &operation, NULL);
    // A thread that leaks memory never comes back to an old state, just like one that counts.
    if (operation.kind == OPERATION_CUT && operation.detail == SHORTAGE_HEAP &&
        simulation->ends_at_local_state_limit) {
        simulation->culprit = simulation->world.locals[thread];
        simulation->end = SIMULATION_MET_LOCAL_STATE_LIMIT;
    }
    if (operation.kind == OPERATION_EXTEND)
        simulation->end = machine->methods->extend(machine, thread, &operation, simulation->error)
                              ? SIMULATION_EXTENDED
                              : SIMULATION_FAILED;
}

static bool within_bounds(Simulation *simulation, uint32_t thread, Admission admission) {
    simulation->culprit = simulation->world.locals[thread];
    if (knowledge_is_too_far(simulation->knowledge, simulation->culprit)) {
        if (simulation->ends_at_local_state_limit)
            simulation->end = SIMULATION_MET_LOCAL_STATE_LIMIT;
        return false;
    }
    const Operation *operation = world_operation(&simulation->world, thread);
    if (admission == ADMISSION_NEW && simulation->ends_at_value_limit &&
        simulation->most_byte_values != 0 && operation->size == 1 &&
        knowledge_value_count(simulation->knowledge, operation) >= simulation->most_byte_values)
        admission = ADMISSION_REFUSED;
    if (admission == ADMISSION_REFUSED && simulation->ends_at_value_limit)
        simulation->end = SIMULATION_MET_VALUE_LIMIT;
    return admission != ADMISSION_REFUSED;
}

static void note_news(Simulation *simulation, News news) {
    world_copy(&simulation->newest[news], &simulation->world);
    simulation->steps_without_news = 0;
}

static void note_violations(const Simulation *simulation, uint32_t mover) {
    const Operation *operation = world_operation(&simulation->world, mover);
    simulation->knowledge->saw_failure |= operation->kind == OPERATION_FAIL;
    simulation->knowledge->saw_two_inside |=
        operation->phase == PHASE_CRITICAL && world_breaks_exclusion(&simulation->world);
}

static bool take_step(Simulation *simulation, Move move, const Effect *effect) {
    Knowledge *knowledge = simulation->knowledge;
    const Operation operation = *world_operation(&simulation->world, move.thread);
    const Admission admission = effect->stores
                                    ? knowledge_admission(knowledge, &operation, effect->stored)
                                    : ADMISSION_KNOWN;
    if (!within_bounds(simulation, move.thread, admission)) return false;
    if (knowledge->machine->heeds_orders) knowledge_note_usage(knowledge, move.thread, &operation);
    bool has_new_value = admission == ADMISSION_NEW;
    if (has_new_value) knowledge_admit(knowledge, &operation, effect->stored);
    if (operation_touches_memory(&operation)) {
        knowledge_note_access(knowledge, move.thread, &operation);
        if (operation.kind != OPERATION_READ)
            has_new_value |= knowledge_note_content(knowledge, operation.address, effect->content);
        if (knowledge->words.count > MAX_WORDS)
            refuse(simulation, &operation,
                   "the threads touch more than the limit of 8192 shared words; make the data "
                   "smaller");
    }
    const LocalState next =
        knowledge_run(knowledge, simulation->world.locals[move.thread], effect->answer);
    world_commit(&simulation->world, move, effect, next);
    if (!simulation->has_stand_ins) note_violations(simulation, move.thread);
    if (has_new_value) note_news(simulation, NEWS_VALUE);
    if (!knowledge_reach(knowledge, next)) return true;
    note_news(simulation, NEWS_STATE);
    if (knowledge->states.items[next].distance > simulation->greatest_distance) {
        simulation->greatest_distance = knowledge->states.items[next].distance;
        note_news(simulation, NEWS_FARTHEST_STATE);
    }
    return true;
}

static void take_flush(Simulation *simulation, Move move, const Effect *effect) {
    const DelayedWrite *writes = NULL;
    world_delayed_writes(&simulation->world, move.thread, &writes);
    const uint64_t address = writes[0].address;
    world_commit(&simulation->world, move, effect, NO_STATE);
    if (knowledge_note_content(simulation->knowledge, address, effect->content))
        note_news(simulation, NEWS_VALUE);
}

static Reply learn_from_move(void *context, Move move, const Effect *effect) {
    Simulation *simulation = context;
    simulation->steps_without_news++;
    if (move.is_flush)
        take_flush(simulation, move, effect);
    else if (take_step(simulation, move, effect))
        inspect(simulation, move.thread);
    else if (simulation->end == SIMULATION_GOING)
        return REPLY_PASS;
    return simulation->end == SIMULATION_GOING ? REPLY_GO_ON : REPLY_STOP;
}

// Values are to be found in all threads, so none stays idle, keeps running for long, or leaves its
// writes waiting for long.
static Habits draw_habits(Simulation *simulation) {
    const Knowledge *knowledge = simulation->knowledge;
    const uint32_t burst = 1U << random_below(&simulation->random, 6);
    const uint32_t stay_weight = STEP_WEIGHT * (1 + (burst - 1) * simulation->world.thread_count);
    return (Habits){.idlers = knowledge->is_confined ? UINT64_MAX : 0,
                    .stay_weight = stay_weight,
                    .flush_weight = stay_weight >> random_below(&simulation->random, 4),
                    .buffer = knowledge->bounds.buffer};
}

// False if it ended short of its length.
static bool walk(Simulation *simulation, uint32_t length) {
    const World *world = &simulation->world;
    simulation->steps_without_news++; // so that patience runs out even where no thread can move
    for (uint32_t thread = 0; thread < world->thread_count; thread++) inspect(simulation, thread);
    const Walker walker = {world, draw_habits(simulation), &simulation->random, learn_from_move,
                           simulation};
    return !is_over(simulation) && !simulation->stays_put &&
           walk_at_random(&walker, length) == WALK_AT_LENGTH;
}

void simulation_from_start(Simulation *simulation) {
    bool goes_on = true;
    for (uint32_t length = SHORTEST_WALK; goes_on && length <= LONGEST_WALK; length *= 2) {
        goes_on = false;
        for (uint32_t count = 0; count < WALKS_OF_EACH_LENGTH && !is_over(simulation); count++) {
            world_copy(&simulation->world, &simulation->knowledge->start);
            goes_on |= walk(simulation, length);
        }
    }
    simulation->steps_without_news = 0;
}

void simulation_from(Simulation *simulation, const World *world, Move move) {
    if (is_over(simulation)) return;
    world_copy(&simulation->world, world);
    // A state that is refused is merged with no other, so the search did reach this one.
    const Operation operation = *world_operation(world, move.thread);
    const Effect effect = world_preview(world, move);
    if (!move.is_flush && operation.kind == OPERATION_REFUSE)
        refuse(simulation, &operation, NULL);
    else if (!effect.is_enabled || learn_from_move(simulation, move, &effect) == REPLY_GO_ON)
        walk(simulation, WALK_FROM_AN_UNKNOWN);
    simulation->steps_without_news = 0;
}

static uint64_t patience_of(const Simulation *simulation) {
    const uint64_t patience =
        BASE_PATIENCE + PATIENCE_FOR_EACH_STATE * simulation->knowledge->reached_count;
    return patience < MOST_PATIENCE ? patience : MOST_PATIENCE;
}

void simulation_pursue(Simulation *simulation) {
    while (!is_over(simulation) && simulation->steps_without_news < patience_of(simulation)) {
        const uint32_t pick = random_below(&simulation->random, 8);
        const News news = pick < 3 ? NEWS_FARTHEST_STATE : pick < 5 ? NEWS_STATE : NEWS_VALUE;
        world_copy(&simulation->world,
                   pick == 0 ? &simulation->knowledge->start : &simulation->newest[news]);
        walk(simulation, (SHORTEST_WALK * simulation->world.thread_count)
                             << random_below(&simulation->random, 4));
    }
}
