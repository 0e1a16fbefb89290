// A program that has no race under `sc` has none under any model, so one search there settles it.
#include "engine/check/volatile_races.h"

#include "base/limits.h"
#include "engine/check/budgets.h"
#include "engine/check/ladder.h"
#include "engine/properties/races.h"

// Threads that race on a flag mostly do so at once, so the graph is grown by stages.
static bool search(Driver *driver, bool *may_race) {
    SearchGoal goal = ladder_goal(driver);
    goal.needs_no_edges = goal.is_reduced = true;
    goal.most_states = FIRST_STATES_FOR_A_VOLATILE_RACE;
    Findings findings = {0};
    bool ok = true;
    for (bool goes_on = true; goes_on; goal.most_states *= GROWTH_OF_A_GRAPH) {
        ok = ladder_keep_graph(driver, TABLES_RACES, &goal, &findings);
        if (!ok || limits_reached() || races_exist(driver_graph(driver, TABLES_RACES))) break;
        *may_race = !findings.is_complete || findings_met_any_bound(&findings);
        goes_on = findings.is_truncated && findings.states > goal.most_states;
    }
    findings_release(&findings);
    return ok;
}

bool volatile_races_find(Machine *machine, const CheckOptions *options, bool *may_race,
                         Error *error) {
    *may_race = true;
    machine->volatile_is_plain = true;
    Driver driver;
    bool ok = driver_prepare(&driver, machine, memory_model_strongest(), options, error);
    driver.forgets_unheeded_values = !options->no_reduce;
    ok = ok && driver_catch_up(&driver) && search(&driver, may_race);
    driver_close(&driver);
    machine->volatile_is_plain = false;
    limits_forgive_memory();
    return ok;
}
