#include "commands/cover/survey.h"

#include "base/limits.h"
#include "base/status_line.h"
#include "engine/check/safety_search.h"

enum { STATES_AT_A_GLANCE = 20000, MOST_STATES_OF_NAMES = 4000000 };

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

bool survey_follow_counters(Survey *survey) {
    Driver *counting = &survey->counting;
    survey->graph = NULL;
    driver_drop_spaces(&survey->driver);
    if (survey->extent != EXTENT_BOUNDED || survey->driver.counters == NULL) return true;
    driver_prepare_for_counters(counting, &survey->driver);
    counting->safety_purpose = PURPOSE_TRACE; // so that it learns from the space that is searched
    SearchGoal goal = ladder_goal(counting);
    goal.most_states = MOST_STATES_OF_NAMES;
    if (!driver_catch_up(counting) ||
        !ladder_climb(counting, (Climb){.purpose = PURPOSE_TRACE, .goal = goal}))
        return false;
    Graph *graph = driver_graph(counting, PURPOSE_TRACE);
    if (findings_extent(&counting->findings) != EXTENT_COMPLETE ||
        graph->space->rules->is_void(graph->space)) {
        driver_drop_spaces(counting);
        limits_forgive_memory();
        return true;
    }
    Registers registers = registers_find(graph);
    if (registers_are_same(&registers, &survey->registers)) {
        survey->extent = EXTENT_COMPLETE;
        survey->graph = graph;
    }
    ARRAY_RELEASE(&registers);
    return true;
}

void survey_close(Survey *survey) {
    if (survey->counting.follows_counters) driver_close(&survey->counting);
    ARRAY_RELEASE(&survey->registers);
    driver_close(&survey->driver);
    status_line_end();
}
