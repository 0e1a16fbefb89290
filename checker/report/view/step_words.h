// The few words in which every report describes a step.
#ifndef PICKLOCK_REPORT_VIEW_STEP_WORDS_H
#define PICKLOCK_REPORT_VIEW_STEP_WORDS_H

#include "engine/result/trace.h"

// "write flag[0] = 1", "read victim: 0", "enter critical section".
const char *step_action(const Step *step);

#endif
