// The few words in which every report describes a step. The caller releases each string.
#ifndef PICKLOCK_REPORT_VIEW_STEP_WORDS_H
#define PICKLOCK_REPORT_VIEW_STEP_WORDS_H

#include "engine/result/trace.h"

// "write flag[0] = 1", "read victim: 0", "enter critical section".
char *step_action(const Step *step);

// "flag[0] = 1".
char *step_assignment(const Step *step);

// What the thread would touch next, as in "in pthread_mutex_lock(m)"; or NULL.
char *thread_end_subject(const ThreadEnd *end);

#endif
