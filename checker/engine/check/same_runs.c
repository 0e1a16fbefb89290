#include "engine/check/same_runs.h"

bool same_runs_may_be(const Machine *machine, const MemoryModel *memory,
                      const CheckOptions *options) {
    return machine->is_program && !options->no_reduce && options->random_seconds <= 0 &&
           memory->keeps_sequential != NULL && memory->keeps_sequential(machine->weaknesses);
}

// Where old writes are kept, even a violation that is sure may get no trace.
bool same_runs_answer(const Run *sequential, const MemoryModel *memory, PropertySet wanted) {
    const PropertySet proved = run_properties_with(sequential, VERDICT_HOLDS);
    const PropertySet violated =
        memory->keeps_old_writes ? 0 : run_properties_with(sequential, VERDICT_VIOLATED);
    return (PREMISES_OF_SAME_RUNS & ~proved) == 0 && (wanted & ~proved & ~violated) == 0;
}

// A trace through a counter's wrap takes the usual stages to find, and so may one that is far off.
bool same_runs_take_over(Decision *decision, const Run *sequential) {
    const PropertySet violated =
        run_properties_with(sequential, VERDICT_VIOLATED) & decision->evidence->wanted;
    if (violated != 0 && !driver_catch_up(decision->driver)) return false;
    if (violated != 0 && driver_sees_growth(decision->driver)) return true;
    SearchRecord record = {.sought = run_properties_with(sequential, VERDICT_HOLDS),
                           .extent = EXTENT_COMPLETE,
                           .fidelity = FIDELITY_EXACT};
    ARRAY_APPEND(&record.assumptions, &sequential->assumptions);
    ARRAY_PUSH(&decision->evidence->searches, record);
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        if ((violated & PROPERTY_BIT(property)) != 0 && !decision_has_shown(decision, property) &&
            !decision_try_to_show(decision, property, sequential->traces[property]->victim))
            return false;
    if ((violated & ~evidence_violated(decision->evidence)) != 0) return true;
    decision->run->answered_by = sequential->memory;
    decision->run->states = sequential->states;
    return decision_shorten(decision);
}
