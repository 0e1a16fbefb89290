// The result of a search for a covering state, in words.
#ifndef PICKLOCK_COMMANDS_COVER_COVER_SUMMARY_H
#define PICKLOCK_COMMANDS_COVER_COVER_SUMMARY_H

#include "commands/cover/cover.h"
#include "report/view/summary.h"

Summary cover_summary(const Cover *cover);

#endif
