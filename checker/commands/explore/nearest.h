// Finds the shortest way from where a schedule stands to a violation of mutual exclusion, of an
// assertion or of deadlock freedom.
#ifndef PICKLOCK_COMMANDS_EXPLORE_NEAREST_H
#define PICKLOCK_COMMANDS_EXPLORE_NEAREST_H

#include "commands/explore/schedule.h"
#include "engine/check/check_options.h"

typedef struct Nearest {
    // `violated` with a path; `holds` if none can be reached; `bounded` with the bounds; or
    // `unknown`, if a limit was reached or the search extended the machine and voided the schedule.
    Verdict verdict;
    Path path;
    uint64_t states;
    Bounds bounds;
} Nearest;

// The caller releases `nearest` in either case.
bool nearest_find(const Schedule *schedule, const CheckOptions *options, Nearest *nearest,
                  Error *error);
void nearest_release(Nearest *nearest);

#endif
