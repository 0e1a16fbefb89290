// Shows a session in the terminal. Each function appends to the session's output.
#ifndef PICKLOCK_COMMANDS_EXPLORE_STATE_TEXT_H
#define PICKLOCK_COMMANDS_EXPLORE_STATE_TEXT_H

#include "commands/explore/session.h"

// One sentence.
void state_text_say(Session *session, Style style, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

// The threads, memory, any violation, and the numbered moves.
void state_text_show(Session *session);

// The steps of the run from this index on, one to a line.
void state_text_steps(Session *session, size_t first);

#endif
