#include "engine/result/progress_definition.h"

// A lock's thread gets further when its call returns. It need never call again, so a deadlock is a
// state in which some call is pending and none can return unless an idle thread comes to help. A
// livelock is a fair run on which none does, and a thread starves if its own call never returns.
const ProgressDefinition progress_of_locks = {
    .may_stay_idle = true,
    .starving_phases =
        1U << PHASE_TRYING | 1U << PHASE_WAITING | 1U << PHASE_EXITING | 1U << PHASE_LOOPING,
    .stall_starves = true,
    .advance = STEP_ENTER,
    .advances = {" enters the critical section", " enter the critical section"},
    .nobody_advances = "no call returns",
    .nobody_advances_any_more = "nobody gets in",
    .bystander = THREAD_IDLE,
    .bystander_lead = ", while ",
    .bystanders_do = {" stays idle", " stay idle"}};

// A program's thread gets further when it ends, or comes round an endless loop. It is deadlocked if
// it can do neither and the process cannot end, and stuck at exit if the process does. A livelock
// is a fair run on which no thread gets further. Only a thread in an endless loop can starve.
const ProgressDefinition progress_of_programs = {
    .judges_each_thread = true,
    .starving_phases = 1U << PHASE_LOOPING,
    .advance = STEP_ROUND,
    .advances = {" comes round", " come round"},
    .nobody_advances = "no thread gets further",
    .nobody_advances_any_more = "nobody gets further",
    .bystander = THREAD_FINISHED,
    .bystander_lead = ", after ",
    .bystanders_do = {" has finished", " have finished"}};
