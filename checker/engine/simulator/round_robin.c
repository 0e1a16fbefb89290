#include "engine/simulator/round_robin.h"

enum {
    MOST_STEPS_WITHOUT_NEWS = 100,
    MOST_CHANGES_WITHOUT_NEWS = 4096,
    STEPS_OF_A_LONG_TURN = 1000,
    SPINS_OF_A_CONVOY = 4096, // fewer cost little, and regular turns make a shorter trace
    MOST_SHORT_TURNS = 256,   // in a row; threads that must take turns are then left to it
    TURNS_OF_EACH_LENGTH = 64,
};

static void pass_on(RoundRobin *schedule, const World *world) {
    schedule->thread = (schedule->thread + 1) % world->thread_count;
    if (schedule->steps >= STEPS_OF_A_LONG_TURN) schedule->short_turns = 0;
    schedule->steps_without_news = schedule->write_count = 0;
    schedule->changes_without_news = schedule->steps = schedule->most_steps = 0;
}

// The next thread is stopped at one place after another, until it is one where it holds nothing.
static void pass_on_after_a_spin(RoundRobin *schedule, const World *world) {
    pass_on(schedule, world);
    if (schedule->is_in_a_hurry && ++schedule->spins > SPINS_OF_A_CONVOY &&
        schedule->short_turns < MOST_SHORT_TURNS)
        schedule->most_steps = 1 + schedule->short_turns++ / TURNS_OF_EACH_LENGTH;
}

// What a library call stores is the checker's own business, so it does not count.
static bool writes_anew(RoundRobin *schedule, const Turn *turn) {
    if (!turn->stores || (turn->operation.flags & FLAG_CALL) != 0) return false;
    for (uint32_t index = 0; index < schedule->write_count && index < REMEMBERED_WRITES; index++)
        if (schedule->writes[index].address == turn->operation.address &&
            schedule->writes[index].value == turn->stored)
            return false;
    schedule->writes[schedule->write_count++ % REMEMBERED_WRITES] =
        (DelayedWrite){.address = turn->operation.address, .value = turn->stored};
    return true;
}

static void count_step(RoundRobin *schedule, const Turn *turn) {
    const bool is_news = writes_anew(schedule, turn);
    if (is_news) schedule->changes_without_news = 0;
    const bool may_be_work = schedule->is_in_a_hurry && turn->changes &&
                             (turn->operation.flags & FLAG_CALL) == 0 &&
                             ++schedule->changes_without_news < MOST_CHANGES_WITHOUT_NEWS;
    schedule->steps_without_news = is_news || may_be_work ? 0 : schedule->steps_without_news + 1;
    schedule->steps++;
}

bool round_robin_take(RoundRobin *schedule, World *world, Turn *turn) {
    for (uint32_t tried = 0; tried < world->thread_count; tried++, pass_on(schedule, world)) {
        if (!turn_take(world, schedule->thread, turn)) continue;
        if (turn->length > 0) count_step(schedule, turn);
        if (schedule->steps_without_news >= MOST_STEPS_WITHOUT_NEWS)
            pass_on_after_a_spin(schedule, world);
        else if (turn->operation.kind == OPERATION_ROUND ||
                 (schedule->most_steps != 0 && schedule->steps >= schedule->most_steps))
            pass_on(schedule, world);
        return true;
    }
    return false;
}
