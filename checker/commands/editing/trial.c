#include "commands/editing/trial.h"

#include "base/limits.h"
#include "commands/editing/joining.h"
#include "engine/result/verdict.h"
#include "frontend/compiled/compiled.h"

bool trial_run(Trial *trial, Machine *machine, const char *path, const CheckOptions *options,
               const MemoryModel *memory, Error *error) {
    trial_release(trial);
    CheckOptions own = *options;
    own.omitted_stages |= STAGE_SCHEDULES | STAGE_NEWS | STAGE_LATER_MODELS;
    own.models = (ModelList){{memory}, 1};
    // The search for exclusion reports a failed assertion in any case. Naming both would make it go
    // on after the first failure, and one is enough.
    if (!machine->is_program && (own.properties & PROPERTY_BIT(PROPERTY_MUTUAL_EXCLUSION)) != 0)
        own.properties &= ~PROPERTY_BIT(PROPERTY_ASSERTIONS);
    if (!check_machine(machine, path, &own, &trial->result, error)) return false;
    trial->counts_processors = machine->counts_processors;
    trial->has_own_threads = machine->has_own_threads;
    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        const Verdict verdict = trial_outcome(trial)->verdicts[property];
        if (verdict <= trial->verdict) continue;
        trial->verdict = verdict;
        trial->property = property;
    }
    return trial->verdict != VERDICT_SKIPPED ||
           error_set(error, ERROR_INPUT, "no property that --property names applies to %s, %s",
                     path, machine->is_program ? "which has main()" : "which has no doorway()");
}

void trial_release(Trial *trial) {
    result_release(&trial->result);
    *trial = (Trial){0};
}

void trial_move(Trial *to, Trial *from) {
    trial_release(to);
    *to = *from;
    *from = (Trial){0};
}

bool trial_absorb_limit(Trial *trial, Error *error) {
    if (!limits_reached()) return false;
    error_release(error);
    trial->verdict = VERDICT_UNKNOWN;
    return true;
}

PropertySet trial_properties(const Trial *trial) {
    return PROPERTY_BIT(PROPERTY_ASSERTIONS) |
           (ALL_PROPERTIES & ~run_properties_with(trial_outcome(trial), VERDICT_SKIPPED));
}

const Bound *trial_bound(const Trial *trial, BoundKind kind) {
    const Run *run = trial_outcome(trial);
    for (size_t index = 0; index < run->bounds.count; index++)
        if (run->bounds.items[index].kind == kind) return &run->bounds.items[index];
    return NULL;
}

bool trial_failed(const Trial *trial) {
    return trial->verdict == VERDICT_VIOLATED ||
           (trial->verdict == VERDICT_BOUNDED && trial_bound(trial, BOUND_LOAD_BUFFERING) != NULL);
}

bool trial_passed(const Trial *trial) {
    return trial->verdict == VERDICT_HOLDS ||
           (trial->verdict == VERDICT_BOUNDED && !trial_failed(trial));
}

bool trial_is_enough(const Trial *trial) {
    return trial_passed(trial) && result_exit_code(&trial->result) == EXIT_NOTHING_FOUND;
}

bool trial_is_cut_short(const Trial *trial) {
    return trial->is_wider && trial_passed(trial) && trial_bound(trial, BOUND_DEPTH) != NULL;
}

bool trial_run_edited(Trial *trial, const UserFiles *files, const Edits *edits,
                      const CheckOptions *options, const MemoryModel *memory, Error *error) {
    Machine *machine = joining_compile(files, edits, NULL, &options->build, options->rounds, error);
    const bool ok = machine != NULL &&
                    trial_run(trial, machine, user_files_path(files, 0), options, memory, error);
    compiled_close(machine);
    return ok;
}
