// One sitting at `picklock explore`: the run so far, and the moves that can follow.
#ifndef PICKLOCK_COMMANDS_EXPLORE_SESSION_H
#define PICKLOCK_COMMANDS_EXPLORE_SESSION_H

#include "base/terminal.h"
#include "commands/command_line/arguments.h"
#include "commands/explore/overview.h"
#include "commands/explore/schedule.h"
#include "commands/explore/visible_step.h"

typedef struct Session {
    const char *path;
    const Arguments *arguments; // its limits apply to each `run`
    Terminal terminal;
    Text output; // for the caller to print and clear

    Machine *machine;
    Variables globals;
    Schedule schedule;
    ARRAY(size_t) marks; // for undo: the length of the path before each move or run
    VisibleSteps moves;  // that can be made now
    Property violation;  // of the present state, or PROPERTY_COUNT
    bool has_met_violation;
    bool has_quit;
} Session;

#endif
