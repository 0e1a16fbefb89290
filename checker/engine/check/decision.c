#include "engine/check/decision.h"

#include "base/limits.h"
#include "engine/check/budgets.h"
#include "engine/check/witness.h"

void decision_set(Decision *decision, PropertySet properties, Verdict verdict) {
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        if ((properties & decision->wanted & PROPERTY_BIT(property)) != 0 &&
            decision->run->verdicts[property] != VERDICT_VIOLATED)
            decision->run->verdicts[property] = verdict;
}

PropertySet decision_violated(const Decision *decision) {
    return run_properties_with(decision->run, VERDICT_VIOLATED);
}

static void accept(Decision *decision, Property property, Trace *trace) {
    trace_destroy(decision->run->traces[property]);
    decision->run->traces[property] = trace;
    decision->run->verdicts[property] = VERDICT_VIOLATED;
}

bool decision_try_schedules(Decision *decision, PropertySet properties, uint64_t steps,
                            bool goes_to_the_end) {
    // Its simulator keeps the whole run, and is too slow to be a cheap look.
    if (decision->driver->memory->histories != NULL &&
        decision->driver->options->random_seconds <= 0)
        return true;
    Schedules *schedules = &decision->schedules;
    schedules->wanted = properties & (decision->wanted | ASSERTIONS) & ~decision_violated(decision);
    const bool ok = schedules_run_at_random(schedules, steps) &&
                    (!goes_to_the_end || schedules_run_long(schedules));
    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        if (schedules->traces[property] == NULL) continue;
        accept(decision, property, schedules->traces[property]);
        decision->by_chance |= PROPERTY_BIT(property);
        schedules->traces[property] = NULL;
    }
    return ok;
}

static bool record(Decision *decision, const Counterexample *counterexample) {
    const Driver *driver = decision->driver;
    Trace *trace =
        counterexample_replay(counterexample, driver->machine, driver->memory, driver->error);
    if (trace != NULL) accept(decision, counterexample->property, trace);
    decision->by_chance &= ~PROPERTY_BIT(counterexample->property);
    return trace != NULL;
}

// In a lock, a deadlock or a livelock is also a run in which a thread starves.
static bool shows_starvation(const Decision *decision, Property property) {
    const PropertySet open =
        decision->wanted & (~decision_violated(decision) | decision->by_chance);
    return !decision->driver->machine->is_program &&
           (property == PROPERTY_DEADLOCK_FREEDOM || property == PROPERTY_LIVELOCK_FREEDOM) &&
           (open & PROPERTY_BIT(PROPERTY_STARVATION_FREEDOM)) != 0;
}

static bool search_for_trace(Decision *decision, Property property, uint32_t victim,
                             WitnessOptions options, bool *is_found) {
    Counterexample counterexample = {
        .property = property, .victim = victim, .activity = decision->schedules.activity};
    decision->shortened |= PROPERTY_BIT(property);
    // The trace may need the memory of a large graph.
    if (driver_graph(decision->driver, TABLES_PROGRESS)->states.count > STATES_FOR_THE_SHORTEST)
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

static const WitnessOptions shortening = {.most_states = STATES_TO_SHORTEN};

// The machine for proofs can do more than the model allows, so there may be no trace. The
// coarser the proof, the sooner a finer one is tried instead.
static bool confirm_alarm(Decision *decision, Property property, uint32_t victim) {
    Driver *driver = decision->driver;
    const uint64_t recent = driver->proof.recent;
    const uint64_t growth = driver->options->is_hurried ? 1 : recent * recent * recent;
    const WitnessOptions options = {.most_states = STATES_TO_CONFIRM_AN_ALARM * growth};
    for (bool is_found = false;;) {
        if (!search_for_trace(decision, property, victim, options, &is_found)) return false;
        if (is_found || limits_reached()) return true;
        if (driver->witness.recent >= MOST_RECENT_WRITES || driver->work >= options.most_states)
            break;
        driver->witness.recent *= 2;
        driver_drop_tables(driver);
    }
    driver->has_false_alarm = true;
    return true;
}

bool decision_show(Decision *decision, Property property, uint32_t victim, bool is_near) {
    const PropertySet bit = PROPERTY_BIT(property);
    const bool is_safety = (bit & (EXCLUSION | ASSERTIONS)) != 0;
    if ((decision_violated(decision) & bit) == 0)
        decision->run->verdicts[property] = VERDICT_UNKNOWN;
    if (decision->driver->memory->histories != NULL)
        return confirm_alarm(decision, property, victim);
    // Where partial orders made the search possible, all interleavings may be out of reach.
    const bool may_reorder =
        decision->driver->machine->is_program && !decision->driver->options->no_reduce;
    const WitnessOptions first = may_reorder && is_near
                                     ? (WitnessOptions){.most_states = STATES_OF_A_FIRST_LOOK}
                                     : shortening;
    bool is_found = false;
    if ((is_safety || !is_near) && !search_for_trace(decision, property, victim, first, &is_found))
        return false;
    if (is_found) return true;
    // The shortest trace may take long to find, so a random one is held in reserve.
    if (is_safety && (decision->by_chance & bit) == 0 &&
        !decision_try_schedules(decision, bit, STEPS_PAST_A_STOP, false))
        return false;
    if (!is_near && (decision->by_chance & bit) != 0) return true;
    if (!search_for_trace(decision, property, victim, (WitnessOptions){0, may_reorder}, &is_found))
        return false;
    if (!is_found || !may_reorder) return true;
    // That trace is in hand, so no limit can lose the failure while the shortest is sought.
    is_found = false;
    if (is_near &&
        !search_for_trace(decision, property, victim,
                          (WitnessOptions){.most_states = STATES_FOR_THE_SHORTEST}, &is_found))
        return false;
    if (!is_found)
        result_warn(
            decision->result,
            "there are too many interleavings to try all, so the trace may not be the shortest");
    return true;
}

static bool has_fold(const Trace *trace) {
    for (size_t index = 0; index < trace->steps.count; index++)
        if (trace->steps.items[index].kind == STEP_FOLD) return true;
    return false;
}

bool decision_shorten(Decision *decision) {
    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        const Trace *trace = decision->run->traces[property];
        if (trace == NULL || (decision->by_chance & PROPERTY_BIT(property)) == 0 || has_fold(trace))
            continue;
        bool is_found = false;
        if ((decision->shortened & PROPERTY_BIT(property)) == 0 && !limits_reached() &&
            !search_for_trace(decision, property, trace->victim, shortening, &is_found))
            return false;
        if (!is_found)
            result_warn(decision->result,
                        "the trace is of a random schedule, and may not be the shortest");
    }
    return true;
}
