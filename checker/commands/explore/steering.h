// What moves a session on: a step, an undo, or a run to the nearest violation. Each shows the state
// that it leads to.
#ifndef PICKLOCK_COMMANDS_EXPLORE_STEERING_H
#define PICKLOCK_COMMANDS_EXPLORE_STEERING_H

#include "commands/explore/session.h"

// The session is to be closed even if this fails. The path and the arguments are borrowed.
bool steering_open(Session *session, const Source *source, const Arguments *arguments,
                   Error *error);
void steering_close(Session *session);

// These fail if a thread comes to something that is not modelled. The session can still go on.
bool steering_take(Session *session, size_t move, Error *error);
bool steering_undo(Session *session, size_t count, Error *error);
bool steering_run(Session *session, Error *error);

#endif
