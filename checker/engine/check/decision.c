#include "engine/check/decision.h"

#include "base/limits.h"
#include "engine/check/budgets.h"
#include "engine/check/witness.h"
#include "engine/result/progress_definition.h"
#include "engine/result/verdict.h"

static bool is_by_chance(const Decision *decision, Property property) {
    const TraceRecord *record = evidence_trace(decision->evidence, property);
    return record != NULL && record->is_by_chance;
}

Property decision_deciding_violation(const Decision *decision) {
    Property property = 0;
    while (property < PROPERTY_COUNT && (evidence_trace(decision->evidence, property) == NULL ||
                                         !result_property_decides(decision->result, property)))
        property++;
    return property;
}

bool decision_has_shown(const Decision *decision, Property property) {
    const TraceRecord *record = evidence_trace(decision->evidence, property);
    return record != NULL && !record->is_by_chance;
}

bool decision_try_schedules(Decision *decision, PropertySet properties, uint64_t steps,
                            bool goes_to_the_end) {
    // Its simulator keeps the whole run, and is too slow to go ahead of every search.
    if (decision->driver->memory->keeps_old_writes &&
        decision->driver->options->random_seconds <= 0) {
        if (!decision->is_paused) return true;
        steps /= COST_OF_A_STEP_WITH_HISTORY;
    }
    Schedules *schedules = &decision->schedules;
    schedules->wanted = properties &
                        (decision->evidence->wanted | PROPERTY_BIT(PROPERTY_ASSERTIONS)) &
                        ~evidence_violated(decision->evidence);
    const bool ok = schedules_run_at_random(schedules, steps) &&
                    (!goes_to_the_end || schedules_run_long(schedules));
    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        if (schedules->traces[property] == NULL) continue;
        ARRAY_PUSH(&decision->evidence->traces,
                   (TraceRecord){property, schedules->traces[property], true});
        schedules->traces[property] = NULL;
    }
    return ok;
}

static bool record(Decision *decision, const Counterexample *counterexample) {
    const Driver *driver = decision->driver;
    Trace *trace =
        counterexample_replay(counterexample, driver->machine, driver->memory, driver->error);
    if (trace == NULL) return false;
    ARRAY_PUSH(&decision->evidence->traces, (TraceRecord){counterexample->property, trace, false});
    if (driver->memory == memory_model_strongest()) {
        Counterexample *kept = &decision->models->sequential_runs[counterexample->property];
        counterexample_release(kept);
        *kept = counterexample_copy(counterexample);
        kept->flushes_at_once = true;
    }
    return true;
}

static bool shows_starvation(const Decision *decision, Property property) {
    return progress_definition(decision->driver->machine)->stall_starves &&
           (property == PROPERTY_DEADLOCK_FREEDOM || property == PROPERTY_LIVELOCK_FREEDOM) &&
           decision_wants(decision, PROPERTY_BIT(PROPERTY_STARVATION_FREEDOM)) &&
           !decision_has_shown(decision, PROPERTY_STARVATION_FREEDOM);
}

static bool search_for_trace(Decision *decision, Property property, uint32_t victim,
                             WitnessOptions options, bool *is_found) {
    Counterexample counterexample = {
        .property = property, .victim = victim, .activity = decision->schedules.activity};
    decision->shortened |= PROPERTY_BIT(property);
    // The trace may need the memory of a large graph.
    if (driver_graph(decision->driver, PURPOSE_PROGRESS)->states.count > STATES_FOR_THE_SHORTEST)
        driver_drop_graphs(decision->driver);
    bool ok = driver_catch_up(decision->driver) &&
              witness_find(decision->driver, &counterexample, options, is_found) &&
              (!*is_found || record(decision, &counterexample));
    if (ok && *is_found && shows_starvation(decision, property)) {
        counterexample.property = PROPERTY_STARVATION_FREEDOM;
        ok = record(decision, &counterexample);
    }
    counterexample_release(&counterexample);
    return ok;
}

// For a search that can only better a trace. In a program each thread adds to what a state costs,
// and so do old writes.
static WitnessOptions shortening(const Decision *decision, uint64_t states) {
    const Driver *driver = decision->driver;
    const uint64_t threads = driver->machine->thread_count;
    if (!driver->machine->is_program) return (WitnessOptions){.most_states = states};
    if (threads > THREADS_OF_A_CHEAP_STATE) states = states * THREADS_OF_A_CHEAP_STATE / threads;
    if (driver->memory->keeps_old_writes) states /= COST_OF_A_STATE_WITH_HISTORY;
    return (WitnessOptions){.most_states = states};
}

// The same, for a search that tries every order.
static WitnessOptions shortening_in_full(const Decision *decision, uint64_t states) {
    return shortening(decision, driver_spare_states(decision->driver, states));
}

// A failure that took few states to find must not wait long for its shortest trace.
static uint64_t states_for_the_shortest(uint64_t states_to_find) {
    const uint64_t states =
        FEWEST_STATES_FOR_THE_SHORTEST + PATIENCE_FOR_THE_SHORTEST * states_to_find;
    return states < STATES_FOR_THE_SHORTEST ? states : STATES_FOR_THE_SHORTEST;
}

static void warn_of_a_long_trace(const Decision *decision) {
    result_warn(
        decision->result,
        "there are too many interleavings to try all, so the trace may not be the shortest");
}

// Where partial orders made the search possible, all interleavings may be out of reach.
static bool may_reorder(const Decision *decision) {
    return decision->driver->machine->is_program && !decision->driver->options->no_reduce;
}

// The space that raised it has runs that the code has not, so there may be no trace.
static bool confirm_alarm(Decision *decision, Property property, uint32_t victim) {
    const Driver *driver = decision->driver;
    WitnessOptions options = {.most_states = driver->states_to_confirm, .is_of_an_alarm = true};
    const uint64_t states_to_find = driver->findings.states;
    bool is_found = false;
    bool ok = search_for_trace(decision, property, victim, options, &is_found);
    options.may_reorder = may_reorder(decision) && driver->findings.is_truncated;
    if (ok && !is_found && options.may_reorder) {
        options.most_states += PATIENCE_FOR_THE_SHORTEST * states_to_find;
        ok = search_for_trace(decision, property, victim, options, &is_found);
        if (is_found) warn_of_a_long_trace(decision);
    }
    decision->has_false_alarm |= !is_found && !limits_reached();
    return ok;
}

// Peers do not change places in a search for a trace, so even a reordered one may be out of reach.
// It is sought without end only if `is_needed`.
static bool seek_trace(Decision *decision, Property property, uint32_t victim, bool is_needed,
                       WitnessOptions shortest) {
    WitnessOptions any = shortening(decision, is_needed ? 0 : STATES_TO_SHORTEN);
    any.may_reorder = may_reorder(decision);
    bool is_found = false;
    if (!search_for_trace(decision, property, victim, any, &is_found)) return false;
    if (!is_found || !any.may_reorder) return true;
    // That trace is in hand, so no limit can lose the failure while the shortest is sought.
    is_found = false;
    if (shortest.most_states != 0 &&
        !search_for_trace(decision, property, victim, shortest, &is_found))
        return false;
    if (!is_found) warn_of_a_long_trace(decision);
    return true;
}

bool decision_show(Decision *decision, Property property, uint32_t victim, bool is_near) {
    const PropertySet bit = PROPERTY_BIT(property);
    const bool is_safety = (bit & SAFETY_PROPERTIES) != 0;
    if (decision->driver->follows_counters) {
        decision->alarms |= bit;
        decision->victims[property] = victim;
        return true;
    }
    if (!decision->driver->rules->is_exact) return confirm_alarm(decision, property, victim);
    const WitnessOptions first = may_reorder(decision) && is_near
                                     ? (WitnessOptions){.most_states = STATES_OF_A_FIRST_LOOK}
                                     : shortening_in_full(decision, STATES_TO_SHORTEN);
    const uint64_t states_to_find = decision->driver->findings.states;
    bool is_found = false;
    if ((is_safety || !is_near) && !search_for_trace(decision, property, victim, first, &is_found))
        return false;
    if (is_found) return true;
    // The shortest trace may take long to find, so a random one is held in reserve.
    if (is_safety && !is_by_chance(decision, property) &&
        !decision_try_schedules(decision, bit, STEPS_PAST_A_STOP, false))
        return false;
    if (!is_near && is_by_chance(decision, property)) return true;
    return seek_trace(
        decision, property, victim, !may_reorder(decision) || !is_by_chance(decision, property),
        is_near ? shortening_in_full(decision, states_for_the_shortest(states_to_find))
                : (WitnessOptions){0});
}

static void repeat_sequential_run(Decision *decision, Property property) {
    const Counterexample *run = &decision->models->sequential_runs[property];
    if (run->path.count == 0) return;
    Trace *trace = counterexample_confirm(run, decision->driver->machine, decision->driver->memory);
    if (trace == NULL) return;
    ARRAY_PUSH(&decision->evidence->traces, (TraceRecord){property, trace, false});
    warn_of_a_long_trace(decision);
}

bool decision_try_to_show(Decision *decision, Property property, uint32_t victim) {
    const bool ok =
        decision_try_schedules(decision, PROPERTY_BIT(property), STEPS_BEFORE_A_SEARCH, false) &&
        seek_trace(decision, property, victim, false,
                   shortening_in_full(decision, FEWEST_STATES_FOR_THE_SHORTEST));
    if (ok && evidence_trace(decision->evidence, property) == NULL)
        repeat_sequential_run(decision, property);
    return ok;
}

static bool has_fold(const Trace *trace) {
    for (size_t index = 0; index < trace->steps.count; index++)
        if (trace->steps.items[index].kind == STEP_FOLD) return true;
    return false;
}

bool decision_shorten(Decision *decision) {
    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        const bool is_moot = (PROPERTY_BIT(property) & PROGRESS_PROPERTIES) != 0 &&
                             evidence_shows_unsafety(decision->evidence);
        if (is_moot || !is_by_chance(decision, property)) continue;
        const Trace *trace = evidence_trace(decision->evidence, property)->trace;
        if (has_fold(trace)) continue;
        bool is_found = false;
        if ((decision->shortened & PROPERTY_BIT(property)) == 0 && !limits_reached() &&
            !search_for_trace(decision, property, trace->victim,
                              shortening_in_full(decision, STATES_TO_SHORTEN), &is_found))
            return false;
        if (!is_found)
            result_warn(decision->result,
                        "the trace is of a random schedule, and may not be the shortest");
    }
    return true;
}
