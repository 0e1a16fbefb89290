// The commands of `picklock explore`, one to a line.
#ifndef PICKLOCK_COMMANDS_EXPLORE_PROMPT_H
#define PICKLOCK_COMMANDS_EXPLORE_PROMPT_H

#include "commands/explore/session.h"

// Carries the line out and appends the answer to the session's output. The line is changed. A
// command that is refused changes nothing else.
bool prompt_obey(Session *session, char *line, Error *error);

#endif
