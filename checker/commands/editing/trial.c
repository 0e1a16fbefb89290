#include "commands/editing/trial.h"

#include "frontend/compiled/compiled.h"

bool trial_run(Trial *trial, Machine *machine, const char *path, const CheckOptions *options,
               const MemoryModel *memory, Error *error) {
    static const int gravity[VERDICT_COUNT] = {
        [VERDICT_HOLDS] = 1, [VERDICT_BOUNDED] = 2, [VERDICT_UNKNOWN] = 3, [VERDICT_VIOLATED] = 4};
    trial_release(trial);
    CheckOptions own = *options;
    own.is_only_searched = true;
    own.models = (ModelList){{memory}, 1};
    // The search for exclusion reports a failed assertion in any case. Naming both would make it go
    // on after the first failure, and one is enough.
    if (!machine->is_program && (own.properties & PROPERTY_BIT(PROPERTY_MUTUAL_EXCLUSION)) != 0)
        own.properties &= ~PROPERTY_BIT(PROPERTY_ASSERTIONS);
    if (!check_machine(machine, path, &own, &trial->result, error)) return false;
    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        const Verdict verdict = trial_outcome(trial)->verdicts[property];
        if (gravity[verdict] <= gravity[trial->verdict]) continue;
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

PropertySet trial_properties(const Trial *trial) {
    return PROPERTY_BIT(PROPERTY_ASSERTIONS) |
           ((PROPERTY_BIT(PROPERTY_COUNT) - 1) &
            ~run_properties_with(trial_outcome(trial), VERDICT_SKIPPED));
}

bool trial_run_edited(Trial *trial, const Source *source, const Edits *edits,
                      const CheckOptions *options, const MemoryModel *memory, Error *error) {
    Source edited = {.path = source->path, .text = edits_apply(edits, &source->text)};
    Machine *machine = compiled_open(&edited, &options->build, options->rounds, error);
    const bool ok =
        machine != NULL && trial_run(trial, machine, source->path, options, memory, error);
    compiled_close(machine);
    text_release(&edited.text);
    return ok;
}
