#include "commands/cover/survey.h"

#include "base/status_line.h"
#include "engine/check/safety_search.h"

enum { STATES_AT_A_GLANCE = 20000 };

bool survey_open(Survey *survey, Machine *machine, const CheckOptions *options,
                 Thoroughness thoroughness, Error *error) {
    *survey = (Survey){0};
    status_line_begin(memory_model_strongest()->name);
    Driver *driver = &survey->driver;
    if (!driver_open(driver, machine, memory_model_strongest(), options, error)) return false;
    SearchGoal goal = ladder_goal(driver);
    if (thoroughness == SURVEY_AT_A_GLANCE) goal.most_states = STATES_AT_A_GLANCE;
    // The safety search settles the bounds, so that they are those of a check.
    if ((thoroughness == SURVEY_IN_FULL && !safety_search(driver, goal)) ||
        !ladder_climb(driver, (Climb){.purpose = PURPOSE_TRACE, .goal = goal}))
        return false;
    survey->graph = driver_graph(driver, PURPOSE_TRACE);
    survey->extent = findings_extent(&driver->findings);
    survey->registers = registers_find(survey->graph);
    return true;
}

void survey_close(Survey *survey) {
    ARRAY_RELEASE(&survey->registers);
    driver_close(&survey->driver);
    status_line_end();
}
