// A program that has no race under `sc` has none under any model, so one search there settles it.
#include "engine/check/volatile_races.h"

#include "base/limits.h"
#include "engine/check/budgets.h"
#include "engine/check/ladder.h"
#include "engine/properties/races.h"

static bool finds_race(void *context, const Graph *graph) {
    bool *may_race = context;
    const bool has_race = races_exist(graph);
    *may_race = has_race || findings_extent(&graph->findings) != EXTENT_COMPLETE;
    return has_race;
}

bool volatile_races_find(Machine *machine, const CheckOptions *options, bool *may_race,
                         Error *error) {
    *may_race = true;
    machine->volatile_is_plain = true;
    Driver driver;
    bool ok = driver_prepare(&driver, machine, memory_model_strongest(), options, error);
    driver.forgets_unheeded_values = driver.has_peers = !options->no_reduce;
    // Threads that race on a flag mostly do so at once.
    Climb climb = {.purpose = PURPOSE_RACES,
                   .goal = ladder_goal(&driver),
                   .first_states = FIRST_STATES_FOR_A_VOLATILE_RACE,
                   .test = finds_race,
                   .context = may_race};
    climb.goal.needs_no_edges = climb.goal.is_reduced = true;
    ok = ok && driver_catch_up(&driver) && ladder_climb(&driver, climb);
    driver_close(&driver);
    machine->volatile_is_plain = false;
    limits_forgive_memory();
    return ok;
}
