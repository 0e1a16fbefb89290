// The stages of a check, and their order. A user with a broken program wants the failure at once,
// and a proof only afterwards. No stage gives a verdict, so no mistake in this file can make one
// `holds`.
#include "engine/check/decide.h"

#include "base/limits.h"
#include "base/status_line.h"
#include "engine/check/bounds.h"
#include "engine/check/budgets.h"
#include "engine/check/chance.h"
#include "engine/check/counting.h"
#include "engine/check/same_runs.h"
#include "engine/check/searches.h"
#include "engine/result/verdict.h"

// When a stage is due.

static bool always(const Decision *decision) {
    (void)decision;
    return true;
}

static bool is_of_a_program(const Decision *decision) {
    return decision->driver->machine->is_program;
}

static bool wants_only_safety(const Decision *decision) {
    return !decision_wants(decision, ALL_PROPERTIES & ~SAFETY_PROPERTIES);
}

static bool awaits_look(const Decision *decision, const ModelCheck *model) {
    return model > models_find(decision->models, decision->driver->memory) &&
           !model->has_had_look &&
           (!model->is_if_needed || models_may_need_language(decision->driver->machine));
}

// Nothing else could show a failure sooner than the search for safety.
static bool has_nothing_to_pause_for(const Decision *decision) {
    const Models *models = decision->models;
    for (size_t index = 0; index < models->count; index++)
        if (awaits_look(decision, &models->items[index]) &&
            (decision->driver->options->omitted_stages & STAGE_LATER_MODELS) == 0)
            return false;
    return wants_only_safety(decision) && !decision->driver->memory->keeps_old_writes;
}

static bool will_not_pause(const Decision *decision) {
    return wants_only_safety(decision) || driver_sees_growth(decision->driver);
}

// Learning a long loop takes seconds, and such a race is the likeliest way to a wrong total.
static bool races_in_long_loops(const Decision *decision) {
    return decision->schedules.has_seen_race && decision->schedules.has_long_loops;
}

static bool may_assert_a_statistic(const Decision *decision) {
    return decision->schedules.has_many_samples && !evidence_shows_unsafety(decision->evidence);
}

static bool is_paused(const Decision *decision) { return decision->is_paused; }

static bool is_paused_with_no_failure(const Decision *decision) {
    return decision->is_paused && decision_deciding_violation(decision) == PROPERTY_COUNT;
}

static bool needs_more_schedules(const Decision *decision) {
    return is_paused_with_no_failure(decision) &&
           !models_find(decision->models, decision->driver->memory)->has_had_look;
}

// A lesser failure is known, and the search for safety has far to go.
static bool is_paused_with_a_failure(const Decision *decision) {
    return decision->is_paused && decision_deciding_violation(decision) != PROPERTY_COUNT &&
           !evidence_shows_unsafety(decision->evidence);
}

static bool is_known_to_be_broken(const Decision *decision) {
    return is_paused_with_a_failure(decision) && is_of_a_program(decision) &&
           (decision->evidence->named & ~evidence_violated(decision->evidence)) == 0;
}

static bool has_news(const Decision *decision) {
    return is_paused_with_a_failure(decision) && !is_known_to_be_broken(decision);
}

static bool has_passed_safety(const Decision *decision) {
    return decision->safety.extent != EXTENT_UNFINISHED;
}

static bool is_bounded(const Decision *decision) {
    return verdict_of_search(decision->safety.extent, decision->safety.fidelity) == VERDICT_BOUNDED;
}

static bool was_stopped(const Decision *decision) {
    return has_passed_safety(decision) && decision->driver->was_too_large &&
           !decision->has_run_deep;
}

// A search that was stopped, or that cut a long loop, is shallow, and random schedules go deep.
static bool was_shallow(const Decision *decision) {
    return was_stopped(decision) || (has_passed_safety(decision) && is_of_a_program(decision) &&
                                     driver_sees_growth(decision->driver));
}

static bool is_unsafe(const Decision *decision) {
    return evidence_shows_unsafety(decision->evidence) && !limits_reached();
}

// Past a false alarm lie runs that no program has.
static bool is_not_past_an_alarm(const Decision *decision) {
    return has_passed_safety(decision) || !decision->has_false_alarm;
}

static bool may_follow_counters(const Decision *decision) {
    const Knowledge *knowledge = &decision->driver->knowledge;
    return decision->driver->counters != NULL && !evidence_shows_unsafety(decision->evidence) &&
           !(knowledge->saw_two_inside &&
             decision_wants(decision, PROPERTY_BIT(PROPERTY_MUTUAL_EXCLUSION))) &&
           !knowledge->saw_failure && !limits_reached();
}

static bool may_begin_counting(const Decision *decision) {
    return decision->counter_check == NULL && may_follow_counters(decision);
}

static bool may_finish_counting(const Decision *decision) {
    return may_follow_counters(decision) &&
           (decision->evidence->wanted & ~evidence_violated(decision->evidence) &
            ~verdicts_proved(decision->evidence)) != 0;
}

// Loops of a thousand rounds do end, but the search pays for each round of each thread.
static bool is_paused_with_many_values(const Decision *decision) {
    return decision->is_paused && decision->counter_check == NULL &&
           decision->driver->options->values == 0 &&
           knowledge_has_many_values(&decision->driver->knowledge, VALUES_OF_A_COUNTER,
                                     STEPS_OF_A_LONG_LOOP);
}

static bool is_not_proved(const Decision *decision) {
    return (decision->evidence->wanted & ~verdicts_proved(decision->evidence)) != 0;
}

// What a stage does.

static bool try_schedules(Decision *decision, PropertySet properties, uint64_t steps) {
    return decision_try_schedules(decision, properties, steps, false) &&
           driver_catch_up(decision->driver);
}

// These three come before anything is learnt.
static bool try_first_schedules(Decision *decision) {
    return decision_try_schedules(decision, ALL_PROPERTIES, STEPS_BEFORE_A_SEARCH, false);
}

static bool try_more_samples(Decision *decision) {
    return decision_try_schedules(decision, ALL_PROPERTIES, STEPS_BEFORE_A_LARGE_SEARCH, false);
}

// The first runs were too short to tell a long loop from one that a search can follow.
static bool run_to_the_end_early(Decision *decision) {
    decision->schedules.has_long_loops = false;
    const bool ok = decision_try_schedules(decision, ALL_PROPERTIES, STEPS_BEFORE_A_LONG_RUN, true);
    decision->has_run_long = decision->schedules.has_long_loops;
    decision->schedules.has_long_loops = true;
    return ok;
}

static bool try_more_schedules(Decision *decision) {
    return try_schedules(decision, ALL_PROPERTIES, STEPS_BEFORE_A_LARGE_SEARCH);
}

static bool try_deep_schedules(Decision *decision) {
    decision->has_run_deep = true;
    return try_schedules(decision, ALL_PROPERTIES, STEPS_PAST_A_STOP);
}

static bool try_deep_schedules_for_safety(Decision *decision) {
    return try_schedules(decision, SAFETY_PROPERTIES, STEPS_PAST_A_STOP);
}

// That can take seconds, so it is done once, at the first sign that no search will get there.
static bool run_to_the_end(Decision *decision) {
    if (decision->has_run_long) return true;
    decision->has_run_long = true;
    return decision_try_schedules(decision, ALL_PROPERTIES, 0, true) &&
           driver_catch_up(decision->driver);
}

static bool learn(Decision *decision) { return driver_catch_up(decision->driver); }

static bool note_counters(Decision *decision) {
    driver_note_counters(decision->driver);
    return true;
}

static bool settle_bounds(Decision *decision) {
    return search_for_safety(decision, UINT64_MAX, false);
}

static bool begin_safety(Decision *decision) {
    if (evidence_shows_unsafety(decision->evidence))
        return search_for_safety(decision, STATES_OF_A_FIRST_LOOK, false);
    const bool stops_by_itself =
        driver_sees_growth(decision->driver) && decision->driver->options->values == 0;
    if (has_nothing_to_pause_for(decision) || stops_by_itself)
        return search_for_safety(decision, UINT64_MAX, false);
    return search_for_safety(decision, STATES_OF_A_SHORT_SEARCH, true);
}

// A model that the user named is searched to the end, whatever fails under another.
static uint64_t states_to_finish(const Decision *decision) {
    if (evidence_shows_unsafety(decision->evidence)) return STATES_OF_A_FIRST_LOOK;
    if (is_known_to_be_broken(decision)) return STATES_OF_A_SHORT_SEARCH;
    if (!decision->models->has_failure || decision->driver->options->models.count > 0)
        return UINT64_MAX;
    return is_of_a_program(decision) ? STATES_OF_A_SHORT_SEARCH : STATES_BESIDE_A_FAILING_MODEL;
}

// A graph goes on from where it stopped, so it costs nothing to pause each time that it has grown.
static bool search_by_turns(Decision *decision) {
    Driver *driver = decision->driver;
    for (uint64_t states = (uint64_t)STATES_OF_A_SHORT_SEARCH * GROWTH_OF_A_GRAPH;
         is_paused_with_no_failure(decision) && !decision->models->has_failure &&
         driver_graph(driver, driver->safety_purpose)->states.count > 0 &&
         (driver->options->most_states == 0 || states < driver->options->most_states);
         states *= GROWTH_OF_A_GRAPH) {
        driver->was_too_large = false;
        if (!search_for_safety(decision, states, true) ||
            (decision->is_paused &&
             !try_schedules(decision, ALL_PROPERTIES, states / STATES_FOR_EACH_LATER_STEP)))
            return false;
    }
    return true;
}

static bool finish_safety(Decision *decision) {
    decision->driver->was_too_large = false;
    const uint64_t most_states = states_to_finish(decision);
    decision->is_cut_short =
        most_states != UINT64_MAX && !evidence_shows_unsafety(decision->evidence);
    const bool ok = search_for_safety(decision, most_states, false);
    decision->is_cut_short = decision->is_cut_short && is_bounded(decision);
    return ok;
}

static bool look_for_cycles(Decision *decision) {
    return search_for_progress(decision, REACH_A_LOOK);
}

static bool look_for_races(Decision *decision) { return search_for_races(decision, REACH_A_LOOK); }

static bool decide_progress(Decision *decision) {
    return search_for_progress(decision, REACH_THE_END);
}

static bool decide_races(Decision *decision) { return search_for_races(decision, REACH_THE_END); }

static void announce(Property property, const MemoryModel *memory, const char *rest) {
    char *news =
        string_format("%s is violated under %s; searching on %s (Ctrl-C shows the trace now)",
                      property_name(property), memory->name, rest);
    status_line_announce(news);
    release(news);
}

static bool announce_failure(Decision *decision) {
    announce(decision_deciding_violation(decision), decision->driver->memory,
             "for the other properties");
    return true;
}

static Decision start_decision(Driver *driver, Models *models, Result *result, Run *run) {
    const CheckOptions *options = driver->options;
    driver->forgets_unheeded_values = driver->has_peers = !options->no_reduce;
    return (Decision){driver,
                      &models_find(models, driver->memory)->evidence,
                      result,
                      run,
                      models,
                      .schedules = {driver->machine, driver->memory, options, driver->error,
                                    &models->long_failure, &models->known_folds,
                                    .random = {options->seed}}};
}

// These are the schedules that the model's own search would pause for. Learning comes first, since
// it finds what the model has no meaning for; that is told when its turn comes.
static bool look_under(Decision *decision, ModelCheck *model) {
    const Driver *own = decision->driver;
    Driver driver;
    bool ok = driver_prepare(&driver, own->machine, model->memory, own->options, own->error);
    Decision look = start_decision(&driver, decision->models, decision->result, NULL);
    look.is_paused = model->has_had_look = true;
    ok = ok && (!model->memory->keeps_old_writes || learn(&look)) &&
         decision_try_schedules(&look, ALL_PROPERTIES, STEPS_BEFORE_A_LARGE_SEARCH, false);
    if (driver.is_refused) error_release(own->error);
    ok |= driver.is_refused;
    const Property failure = decision_deciding_violation(&look);
    decision->models->has_failure = failure != PROPERTY_COUNT;
    if (decision->models->has_failure && (own->options->omitted_stages & STAGE_NEWS) == 0)
        announce(failure, model->memory, "under the other models");
    schedules_release(&look.schedules);
    driver_close(&driver);
    own->machine->heeds_orders = own->memory->heeds_orders;
    own->machine->delays_writes = own->memory->delays_writes;
    return ok;
}

static bool look_under_later_models(Decision *decision) {
    Models *models = decision->models;
    for (size_t index = 0; index < models->count && !decision->models->has_failure; index++)
        if (awaits_look(decision, &models->items[index]) &&
            !look_under(decision, &models->items[index]))
            return false;
    return driver_catch_up(decision->driver);
}

// It ends at a violation that decides, since there is no proof to wait for.
static bool hunt_at_random(Decision *decision) {
    const double deadline = limits_now() + decision->driver->options->random_seconds;
    bool ok = decision_try_schedules(decision, ALL_PROPERTIES, STEPS_BEFORE_A_SEARCH, true);
    for (uint64_t steps = STEPS_BEFORE_A_SEARCH;
         ok && decision_deciding_violation(decision) == PROPERTY_COUNT && limits_now() < deadline &&
         !limits_reached();
         steps += steps < STEPS_PAST_A_STOP / 2 ? steps : 0)
        ok = decision_try_schedules(decision, ALL_PROPERTIES, steps, false);
    decision->run->states = decision->schedules.steps;
    return ok;
}

typedef struct Stage {
    bool (*is_due)(const Decision *decision);
    bool (*run)(Decision *decision); // false on an error
    uint32_t kind;                   // a StageKind, or zero if no caller can do without it
} Stage;

static const Stage stages_of_a_search[] = {
    {is_of_a_program, try_first_schedules, STAGE_SCHEDULES},
    {may_assert_a_statistic, try_more_samples, STAGE_SCHEDULES},
    {races_in_long_loops, run_to_the_end_early, STAGE_SCHEDULES},
    {always, learn, 0},
    {may_begin_counting, counting_begin, 0},
    {will_not_pause, run_to_the_end, STAGE_SCHEDULES},
    {always, begin_safety, 0},

    // That search has proved large, so what it would not find gets a look first.
    {is_paused_with_many_values, note_counters, 0},
    {may_begin_counting, counting_begin, 0},
    {is_paused, run_to_the_end, STAGE_SCHEDULES},
    {needs_more_schedules, try_more_schedules, STAGE_SCHEDULES},
    {is_paused, look_for_cycles, 0},
    {is_paused, look_for_races, STAGE_FURTHER_FAILURES},
    {is_paused_with_no_failure, look_under_later_models, STAGE_LATER_MODELS},
    {is_of_a_program, search_by_turns, STAGE_SCHEDULES},
    {has_news, announce_failure, STAGE_NEWS},
    {is_paused, finish_safety, 0},

    // Schedules go where it could not.
    {is_bounded, run_to_the_end, STAGE_SCHEDULES},
    {was_shallow, try_deep_schedules, STAGE_SCHEDULES},
    {was_stopped, try_deep_schedules_for_safety, 0},

    {is_unsafe, search_for_other_failure, STAGE_FURTHER_FAILURES},
    {has_passed_safety, decide_progress, 0},
    {is_not_past_an_alarm, decide_races, STAGE_FURTHER_FAILURES},
    {may_finish_counting, counting_finish, 0},
    {always, decision_shorten, 0},
};

// These take the place of the rest, once the counters have been followed through every state. A
// bound on something else may still hide a failure.
static const Stage stages_after_counting[] = {
    {is_not_proved, run_to_the_end, STAGE_SCHEDULES},
    {is_not_proved, try_deep_schedules, STAGE_SCHEDULES},
    {always, decision_shorten, 0},
};

// Or these do, if only progress or a race is in doubt. A short run shows most such failures.
static const Stage stages_after_safe_counting[] = {
    {always, settle_bounds, 0},
    {always, decide_progress, 0},
    {always, decide_races, STAGE_FURTHER_FAILURES},
    {may_finish_counting, counting_finish, 0},
    {always, decision_shorten, 0},
};

// For --random.
static const Stage stages_of_a_hunt[] = {{always, hunt_at_random, 0},
                                         {always, decision_shorten, 0}};

static bool is_misled_by_chance(const Decision *decision) {
    Models *models = decision->models;
    for (ModelCheck *model = models->items; model < models->items + models->count; model++)
        while (!models->is_void && model->judged_traces < model->evidence.traces.count)
            models->is_void = chance_is_to_blame(
                decision->driver->machine, &model->evidence.traces.items[model->judged_traces++]);
    return models->is_void;
}

static bool run_stages(Decision *decision, const Stage *stages, size_t count) {
    for (const Stage *stage = stages; stage < stages + count; stage++) {
        uint32_t omitted = decision->driver->options->omitted_stages;
        if (evidence_violated(decision->evidence) == 0)
            omitted &= ~(uint32_t)STAGE_FURTHER_FAILURES;
        if (decision->driver->has_stopped_short) omitted |= STAGE_SCHEDULES; // another pass follows
        if ((stage->kind & omitted) == 0 && stage->is_due(decision) && !stage->run(decision))
            return false;
        if (is_misled_by_chance(decision)) return true;
        if (stage->run != counting_begin || decision->counter_check == NULL) continue;
        if (decision->is_settled)
            return run_stages(decision, stages_after_counting, COUNT_OF(stages_after_counting));
        if ((verdicts_proved(decision->evidence) & PROPERTY_BIT(PROPERTY_ASSERTIONS)) != 0 &&
            driver_sees_growth(decision->driver))
            return run_stages(decision, stages_after_safe_counting,
                              COUNT_OF(stages_after_safe_counting));
    }
    return true;
}

static const char *why_unfinished(const Decision *decision) {
    if (decision->evidence->refusal != NULL) return "the code is outside this model";
    if (limits_reached()) return limits_describe(limits_stop_reason());
    if (decision->driver->options->random_seconds <= 0)
        return limits_describe(STOP_MEMORY); // since forgiven
    return evidence_violated(decision->evidence) == 0
               ? "random schedules found nothing, which proves nothing"
               : "random schedules prove nothing about the rest";
}

static void explain_unknown(const Decision *decision) {
    const Driver *driver = decision->driver;
    Run *run = decision->run;
    const PropertySet unknown = run_properties_with(run, VERDICT_UNKNOWN);
    const bool is_of_a_search =
        unknown != 0 && run->refusal == NULL && driver->options->random_seconds <= 0;
    run->unfinished = unknown != 0 || run->refusal != NULL ? why_unfinished(decision) : NULL;
    run->has_open_alarm =
        decision->has_false_alarm && unknown != 0 && run->refusal == NULL && !limits_reached();
    // Cycles and races are sought only once a graph is built, so no depth is covered for them.
    run->depth = is_of_a_search && (unknown & SAFETY_PROPERTIES) != 0 ? driver->coverage.depth : 0;
    run->growth = is_of_a_search ? intern_owned(bounds_explain_size(driver)) : NULL;
}

// A program's graph for progress costs little more than one for safety, and some spaces are the
// same for both.
static bool has_one_graph(const Decision *decision) {
    const Driver *driver = decision->driver;
    return decision_wants(decision, PROGRESS_PROPERTIES) &&
           (driver->machine->is_program ||
            driver->rules->serving(PURPOSE_SAFETY, true) == PURPOSE_PROGRESS);
}

bool decide(Driver *driver, Models *models, const Run *sequential, Result *result, Run *run) {
    const CheckOptions *options = driver->options;
    Decision decision = start_decision(driver, models, result, run);
    Evidence *evidence = decision.evidence;
    if (has_one_graph(&decision)) driver->safety_purpose = PURPOSE_PROGRESS;
    if ((driver->breadth_first.cluster = cluster_joined()) != NULL) {
        run->spread =
            (Spread){.ranks = cluster_joined()->ranks, .obstacle = "no search for them was begun"};
        driver->breadth_first.spread = &run->spread;
    }
    bool ok = sequential == NULL || same_runs_take_over(&decision, sequential);
    if (ok && run->answered_by == NULL)
        ok = options->random_seconds > 0
                 ? run_stages(&decision, stages_of_a_hunt, COUNT_OF(stages_of_a_hunt))
                 : run_stages(&decision, stages_of_a_search, COUNT_OF(stages_of_a_search));
    // A model that the user did not ask for is no reason to refuse the file.
    if (driver->is_refused && options->models.count == 0) {
        evidence->refusal = intern(driver->error->message);
        error_release(driver->error);
        ok = true;
    }
    verdicts_give(evidence, run);
    if (ok) explain_unknown(&decision);
    if (verdicts_contradicted(evidence) != 0)
        result_warn(result,
                    "a search under %s missed the violation of %s, which is a fault of picklock; "
                    "please report it",
                    run->memory->name,
                    property_name((Property)__builtin_ctz(verdicts_contradicted(evidence))));
    ARRAY_RELEASE(&decision.buffering_bounds);
    schedules_release(&decision.schedules);
    counting_release(&decision);
    return ok;
}
