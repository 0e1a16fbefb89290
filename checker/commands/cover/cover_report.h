// What a search for a covering state found, in each form of report.
#ifndef PICKLOCK_COMMANDS_COVER_COVER_REPORT_H
#define PICKLOCK_COMMANDS_COVER_COVER_REPORT_H

#include "commands/command_line/arguments.h"
#include "commands/cover/cover.h"

// Delivers those that were asked for.
bool cover_report(const Arguments *arguments, const Cover *cover, Error *error);

#endif
