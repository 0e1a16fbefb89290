// What it means for threads to get further. The progress properties are defined once for locks and
// once for programs, and all code that judges, replays or words them asks here.
#ifndef PICKLOCK_ENGINE_RESULT_PROGRESS_DEFINITION_H
#define PICKLOCK_ENGINE_RESULT_PROGRESS_DEFINITION_H

#include "engine/result/trace.h"
#include "frontend/machine/machine.h"

typedef struct ProgressDefinition {
    // Some threads can be deadlocked while others go on, so each is judged by itself. Otherwise any
    // thread that gets further is a way out for all.
    bool judges_each_thread;
    bool may_stay_idle;       // a fair run owes an idle thread no step
    uint32_t starving_phases; // a bit for each Phase that a thread must not stay in for ever
    bool stall_starves;       // so a deadlock or a livelock is also a run in which one starves

    // How a trace shows it, and a cause says it.
    StepKind advance;
    const char *advances[2]; // what one thread does then, and what several do
    const char *nobody_advances;
    const char *nobody_advances_any_more;
    ThreadStatus bystander; // of a thread that has no part in a wait
    const char *bystander_lead;
    const char *bystanders_do[2];
} ProgressDefinition;

extern const ProgressDefinition progress_of_locks;
extern const ProgressDefinition progress_of_programs;

static inline const ProgressDefinition *progress_definition(const Machine *machine) {
    return machine->is_program ? &progress_of_programs : &progress_of_locks;
}

static inline bool progress_can_starve_in(const ProgressDefinition *definition, Phase phase) {
    return (definition->starving_phases >> phase & 1) != 0;
}

#endif
