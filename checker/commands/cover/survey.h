// Every state of a lock without reordering, with no step fused, and the registers that it writes in
// them.
#ifndef PICKLOCK_COMMANDS_COVER_SURVEY_H
#define PICKLOCK_COMMANDS_COVER_SURVEY_H

#include "commands/cover/registers.h"
#include "engine/check/driver.h"

typedef struct Survey {
    Driver driver;       // with the findings of the search
    Graph *graph;        // the driver's
    Registers registers; // unless the extent is complete, there may be more
    Extent extent;
    Driver counting; // zeroed unless counters have been followed
} Survey;

// A glance keeps to the states near the start, and to the first bounds.
typedef enum Thoroughness { SURVEY_IN_FULL, SURVEY_AT_A_GLANCE } Thoroughness;

// Reaching a limit is not an error. The survey is to be closed even if opening it fails.
bool survey_open(Survey *survey, Machine *machine, const CheckOptions *options,
                 Thoroughness thoroughness, Error *error);
void survey_close(Survey *survey);

// Where counters have bounded the survey, searches again among names, which cover every run that
// keeps to the assumptions, and may allow more. If that finishes, and writes no other registers,
// the extent becomes complete and the graph is that of the names. Otherwise there is no graph any
// more.
bool survey_follow_counters(Survey *survey);

#endif
