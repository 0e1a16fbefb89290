// The limits that end a run early: memory, time and the user's interrupt.
// They are process-wide. Long loops poll limits_stop_reason() and unwind.
#ifndef PICKLOCK_BASE_LIMITS_H
#define PICKLOCK_BASE_LIMITS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum StopReason { STOP_NONE, STOP_MEMORY, STOP_TIME, STOP_INTERRUPT } StopReason;

// Starts the clock and catches Ctrl-C. Zero bytes means most of what the machine or its cgroup
// has; zero seconds means no time limit.
void limits_start(uint64_t max_bytes, double timeout_seconds);

// The `max_bytes` of the above.
uint64_t limits_given_bytes(void);

// From now on, the machine's memory and cores are for so many processes in equal parts.
void limits_share_machine(uint32_t processes);

StopReason limits_stop_reason(void);
bool limits_reached(void);
void limits_stop(StopReason reason);

// Lets the next search start afresh once the one that ran out of memory has freed its own.
void limits_forgive_memory(void);

// Gives the work that begins now an equal share of the time that is left, as one of so many parts.
// An earlier part that used up only its own share is forgiven.
void limits_share_time(uint32_t parts);

// The same, for work that shares its own time out in turn.
void limits_allot_time(uint32_t parts);

// Ends the limits and forgets the stop, so that what was found can still be reported.
void limits_lift(void);

// "memory ran out", "time ran out" or "interrupted".
const char *limits_describe(StopReason reason);

bool limits_have_room(size_t bytes);

// Books memory. Past the limit, the first books nothing and the second books it all the same;
// both then stop the run.
bool limits_try_charge(size_t bytes);
void limits_charge(size_t bytes);
void limits_refund(size_t bytes);
uint64_t limits_bytes_in_use(void);

// Seconds on a monotonic clock.
double limits_now(void);

// The cores that this process may use.
uint32_t limits_core_count(void);

#endif
