// The status line of a long search. It appears on standard error after a second, and only on a
// terminal.
#ifndef PICKLOCK_BASE_STATUS_LINE_H
#define PICKLOCK_BASE_STATUS_LINE_H

#include <stdint.h>

// Starts the wait before the line appears.
void status_line_begin(const char *memory_model);

// Cheap enough to call every few thousand states, from one thread. `activity` is a literal.
void status_line_update(const char *activity, uint64_t states, uint64_t depth);
// Counts work done in running the user's code, which shows while nothing else is reported.
void status_line_note_work(uint64_t work);

// Says what is different about the attempt that begins now. `reason` is a literal, or NULL for a
// first attempt.
void status_line_explain(const char *reason);

// Prints a line of news on standard error, whether or not that is a terminal.
void status_line_announce(const char *news);

void status_line_end(void);

#endif
