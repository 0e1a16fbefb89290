#include "engine/check/counting.h"

#include "base/limits.h"
#include "engine/check/bounds.h"
#include "engine/check/budgets.h"
#include "engine/check/ladder.h"
#include "engine/check/searches.h"
#include "engine/properties/exact_run.h"
#include "engine/result/verdict.h"

#include <inttypes.h>

struct CounterCheck {
    Driver driver;
    Decision decision;
    size_t first_record; // of the latest try
    size_t end_record;
};

static bool prove(Decision *decision, uint64_t most_states) {
    decision->alarms = 0;
    decision->safety = (SearchRecord){0};
    decision->buffering = BUFFERING_UNDECIDED;
    decision->has_sought_buffering = false;
    decision->buffering_bounds.count = 0;
    if (!driver_catch_up(decision->driver) || !search_for_safety(decision, most_states, true))
        return false;
    if (decision->safety.extent == EXTENT_UNFINISHED ||
        decision->driver->counters->obstacle.kind != DOUBT_NONE)
        return true;
    return search_for_progress(decision, REACH_THE_END) &&
           search_for_races(decision, REACH_THE_END);
}

static bool try_proof(CounterCheck *check, uint64_t most_states) {
    check->first_record = check->decision.evidence->searches.count;
    const bool ok = prove(&check->decision, most_states);
    check->end_record = check->decision.evidence->searches.count;
    return ok;
}

// Those that the latest try found no fault with, and that no counter kept it from following.
static PropertySet settled_properties(const CounterCheck *check) {
    PropertySet settled = 0;
    for (size_t index = check->first_record; index < check->end_record; index++) {
        const SearchRecord *record = &check->decision.evidence->searches.items[index];
        bool is_whole = record->extent != EXTENT_UNFINISHED;
        for (size_t bound = 0; bound < record->bounds.count; bound++) {
            const BoundKind kind = record->bounds.items[bound].kind;
            is_whole &= kind == BOUND_BUFFER || kind == BOUND_ROUNDS || kind == BOUND_RANDOM ||
                        kind == BOUND_CLOCK;
        }
        settled |= is_whole ? record->sought & ~record->seen : 0;
    }
    return settled;
}

static PropertySet open_properties(const CounterCheck *check) {
    const Evidence *evidence = check->decision.evidence;
    return evidence->wanted & ~evidence_violated(evidence) & ~verdicts_proved(evidence) &
           ~settled_properties(check);
}

// Names give only the most that the bypass can be. This looks for real runs that have as many.
static bool confirm_bypass(Decision *decision, bool *is_confirmed) {
    const PropertySet fcfs = PROPERTY_BIT(PROPERTY_FCFS);
    *is_confirmed = true;
    if (!decision_wants(decision, fcfs)) return true;
    if (!search_for_bypass(decision)) return false;
    const CounterCheck *check = decision->counter_check;
    for (size_t index = check->first_record; index < check->end_record; index++) {
        const SearchRecord *record = &decision->evidence->searches.items[index];
        *is_confirmed &=
            (record->sought & fcfs) == 0 || evidence_has_bypass(decision->evidence, record);
    }
    return true;
}

static CounterCheck *open_check(const Decision *decision) {
    const Driver *compiled = decision->driver;
    CounterCheck *check = allocate(1, sizeof *check);
    driver_prepare_for_counters(&check->driver, compiled);
    check->decision =
        (Decision){&check->driver, decision->evidence, decision->result, .run = decision->run};
    if (decision_wants(decision, PROGRESS_PROPERTIES))
        check->driver.safety_purpose = PURPOSE_PROGRESS;
    return check;
}

// A model that has no meaning for some line says so once the compiled machine gets there.
static bool pass_over_refusal(CounterCheck *check) {
    if (!check->driver.is_refused) return false;
    doubt_note(&check->driver.counters->obstacle, (Doubt){.kind = DOUBT_OLD_WRITES});
    error_release(check->driver.error);
    return true;
}

bool counting_begin(Decision *decision) {
    CounterCheck *check = decision->counter_check = open_check(decision);
    if (!try_proof(check, STATES_OF_A_FIRST_PROOF) && !pass_over_refusal(check)) return false;
    if (open_properties(check) != 0 || check->decision.is_paused)
        return driver_catch_up(decision->driver);
    return confirm_bypass(decision, &decision->is_settled);
}

typedef struct RunSearch {
    Decision *decision;
    Counterexample counterexample;
    uint32_t wrapped;
    Trace *trace;
} RunSearch;

static bool finds_exact_run(void *context, const Graph *graph) {
    RunSearch *search = context;
    const Driver *driver = search->decision->driver;
    if (exact_run_find(graph, &search->counterexample, &search->wrapped))
        search->trace =
            counterexample_confirm(&search->counterexample, driver->machine, driver->memory);
    return search->trace != NULL;
}

// Whether the property holds as long as the family does not overflow. The names are then left void.
static bool holds_until_overflow(CounterCheck *check, Property property, uint32_t family,
                                 bool *holds) {
    Evidence evidence = {.wanted = PROPERTY_BIT(property) | PROPERTY_BIT(PROPERTY_ASSERTIONS)};
    Run run = {0};
    Decision decision = {&check->driver, &evidence, check->decision.result, .run = &run};
    Families *families = &check->driver.counters->families;
    families_set_wall(families, family, true);
    const bool ok =
        driver_learn(&check->driver, NULL) && prove(&decision, STATES_OF_A_PROOF_UNTIL_OVERFLOW);
    *holds = (verdicts_proved(&evidence) & PROPERTY_BIT(property)) != 0;
    families_set_wall(families, family, false);
    evidence_release(&evidence, &run);
    ARRAY_RELEASE(&decision.buffering_bounds);
    return ok;
}

static bool explain_overflow(CounterCheck *check, const RunSearch *search) {
    const Property property = search->counterexample.property;
    const Family family = *family_at(&check->driver.counters->families, search->wrapped);
    bool holds = false;
    if (!holds_until_overflow(check, property, search->wrapped, &holds)) return false;
    Text text = {0};
    text_append(&text, "on the way, ");
    bounds_append_counter(&text, family.name, family.position);
    text_format(&text, " overflows its %u bits", family.width);
    if ((family.period & (family.period - 1)) != 0)
        text_format(&text, ", where its remainder by %" PRIu64 " jumps", family.period);
    if (holds)
        text_format(&text,
                    ", and %s holds until it does. Give it a 64-bit type. Where the fault is a "
                    "comparison a < b, a signed difference may do too: (int%u_t)(a - b) < 0%s",
                    property_name(property),
                    family.width <= 8    ? 8
                    : family.width <= 16 ? 16
                                         : 32,
                    family.signedness != SIGNEDNESS_UNKNOWN
                        ? ". Or give --no-overflow, which checks it with the textbook's integers"
                        : "");
    trace_add_reason(search->trace, text_string(&text));
    text_release(&text);
    return true;
}

static bool seek_exact_run(Decision *decision, Property property) {
    CounterCheck *check = decision->counter_check;
    RunSearch search = {decision,
                        {.property = property,
                         .victim = check->decision.victims[property],
                         .activity = decision->schedules.activity},
                        NO_FAMILY,
                        NULL};
    SearchGoal goal = ladder_goal(&check->driver);
    goal.most_states = MOST_STATES_FOR_AN_EXACT_RUN;
    driver_drop_graphs(&check->driver);
    bool ok = driver_catch_up(&check->driver) &&
              ladder_climb(&check->driver, (Climb){.purpose = PURPOSE_TRACE,
                                                   .goal = goal,
                                                   .first_states = FIRST_STATES_FOR_AN_EXACT_RUN,
                                                   .test = finds_exact_run,
                                                   .context = &search});
    if (search.trace != NULL) {
        ARRAY_PUSH(&decision->evidence->traces, (TraceRecord){property, search.trace, false});
        if (ok && search.wrapped != NO_FAMILY) ok = explain_overflow(check, &search);
    }
    counterexample_release(&search.counterexample);
    return ok;
}

static bool seek_exact_runs(Decision *decision) {
    const CounterCheck *check = decision->counter_check;
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        if ((check->decision.alarms & ~evidence_violated(decision->evidence) &
             PROPERTY_BIT(property)) != 0 &&
            !evidence_shows_unsafety(decision->evidence) && !limits_reached() &&
            !seek_exact_run(decision, property))
            return false;
    return true;
}

// The searches of the compiled machine have the last word on what is still open.
static void repeat_records(Decision *decision, size_t end, Bound reason) {
    Evidence *evidence = decision->evidence;
    const PropertySet open = open_properties(decision->counter_check);
    for (size_t index = 0; index < end; index++) {
        const SearchRecord old = evidence->searches.items[index];
        if (old.follows_counters) continue;
        SearchRecord record = {old.sought & open,
                               old.seen & open,
                               old.extent,
                               .fidelity = old.fidelity,
                               .starving_ways = old.starving_ways,
                               .bypass_kind = old.bypass_kind,
                               .bypass = old.bypass};
        if (old.extent == EXTENT_BOUNDED && reason.message != NULL)
            ARRAY_PUSH(&record.bounds, reason);
        bounds_add_all(&record.bounds, &old.bounds);
        ARRAY_PUSH(&evidence->searches, record);
    }
}

static bool may_gain(const Decision *decision) {
    const CounterCheck *check = decision->counter_check;
    return open_properties(check) != 0 && check->driver.counters->obstacle.kind == DOUBT_NONE &&
           !evidence_shows_unsafety(decision->evidence) && !limits_reached();
}

// It is not worth many states where something else stands in the way of a proof, or is likely to.
static uint64_t states_for_a_proof(const Decision *decision) {
    const bool *met = decision->counter_check->driver.findings.met_bounds;
    return met[BOUND_RANDOM] || met[BOUND_CLOCK] || met[BOUND_FUEL] || met[BOUND_COUNTER] ||
                   met[BOUND_HEAP] || decision->driver->findings.met_bounds[BOUND_HEAP] ||
                   decision->driver->counters->doubt.kind != DOUBT_NONE ||
                   decision_deciding_violation(decision) != PROPERTY_COUNT
               ? STATES_OF_A_FIRST_PROOF
               : MOST_STATES_OF_A_PROOF;
}

static bool climb_levels(Decision *decision, Bound *reason) {
    CounterCheck *check = decision->counter_check;
    const bool tries_long = (decision->driver->options->omitted_stages & STAGE_LONG_ALARMS) == 0;
    if (check->decision.is_paused && may_gain(decision) &&
        !try_proof(check, states_for_a_proof(decision)))
        return false;
    for (uint32_t level = 2;; level *= 2) {
        *reason = bounds_of_counters(&check->driver, check->decision.alarms);
        const PropertySet alarms = check->decision.alarms;
        if (may_gain(decision) && !seek_exact_runs(decision)) return false;
        if (alarms != 0 && (alarms & open_properties(check)) == 0) *reason = (Bound){0};
        if ((alarms & open_properties(check)) == 0 || !may_gain(decision) ||
            level > (tries_long ? FINEST_LEVEL_OF_NAMES : 2))
            return true;
        check->driver.proof.level = level;
        Families *families = &check->driver.counters->families;
        families_raise_thresholds(families, 2 * families->least_threshold);
        if (!driver_catch_up(&check->driver) || !driver_learn(&check->driver, NULL) ||
            !try_proof(check, STATES_OF_A_FINER_PROOF))
            return false;
        if (check->decision.is_paused) return true;
    }
}

// Where the shadow lost its way in the latest try; without a message if it did not.
static Bound bound_of_shadow(const CounterCheck *check) {
    for (size_t index = check->first_record; index < check->end_record; index++) {
        const Bounds *bounds = &check->decision.evidence->searches.items[index].bounds;
        for (size_t bound = 0; bound < bounds->count; bound++)
            if (bounds->items[bound].kind == BOUND_COUNTER) return bounds->items[bound];
    }
    return (Bound){0};
}

bool counting_finish(Decision *decision) {
    Evidence *evidence = decision->evidence;
    const bool has_begun = decision->counter_check != NULL;
    const size_t end = evidence->searches.count;
    const uint64_t states = decision->run->states;
    if (!has_begun) decision->counter_check = open_check(decision);
    CounterCheck *check = decision->counter_check;
    check->decision.is_paused |= !has_begun;
    driver_drop_spaces(decision->driver);
    Bound reason = {0};
    if (!climb_levels(decision, &reason) && !pass_over_refusal(check)) return false;
    driver_drop_spaces(&check->driver);
    limits_forgive_memory();
    if (open_properties(check) != 0) decision->run->states = states;
    repeat_records(decision, end, reason.message != NULL ? reason : bound_of_shadow(check));
    return driver_catch_up(decision->driver);
}

void counting_release(Decision *decision) {
    CounterCheck *check = decision->counter_check;
    if (check == NULL) return;
    ARRAY_RELEASE(&check->decision.buffering_bounds);
    driver_close(&check->driver);
    release(check);
}
