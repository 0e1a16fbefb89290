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
} Survey;

// A glance keeps to the states near the start, and to the first bounds.
typedef enum Thoroughness { SURVEY_IN_FULL, SURVEY_AT_A_GLANCE } Thoroughness;

// Reaching a limit is not an error. The survey is to be closed even if opening it fails.
bool survey_open(Survey *survey, Machine *machine, const CheckOptions *options,
                 Thoroughness thoroughness, Error *error);
void survey_close(Survey *survey);

#endif
