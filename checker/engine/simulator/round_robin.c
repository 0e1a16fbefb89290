#include "engine/simulator/round_robin.h"

enum { MOST_STEPS_WITHOUT_NEWS = 100 };

static void pass_on(RoundRobin *schedule, const World *world) {
    schedule->thread = (schedule->thread + 1) % world->thread_count;
    schedule->steps_without_news = schedule->write_count = 0;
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

bool round_robin_take(RoundRobin *schedule, World *world, Turn *turn) {
    for (uint32_t tried = 0; tried < world->thread_count; tried++, pass_on(schedule, world)) {
        if (!turn_take(world, schedule->thread, turn)) continue;
        if (turn->length > 0)
            schedule->steps_without_news =
                writes_anew(schedule, turn) ? 0 : schedule->steps_without_news + 1;
        if (schedule->steps_without_news >= MOST_STEPS_WITHOUT_NEWS ||
            turn->operation.kind == OPERATION_ROUND)
            pass_on(schedule, world);
        return true;
    }
    return false;
}
