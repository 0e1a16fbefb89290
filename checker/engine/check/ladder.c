// A search is a series of attempts. After each, the first rung of the ladder that applies changes
// one thing, and the next attempt begins. When no rung applies, the last attempt is the answer.
//
// Unless the attempt has reached its goal, these mend it:
//   1. It met entries that are unknown: learn them. If that keeps happening, on-demand tables get a
//      turn, since they take in new values without starting again.
//   2. Under a model that keeps old writes, it met a race: keep those of plain variables too.
//   3. On-demand tables used up their turn: try precomputed ones under a larger budget, and if
//      those do not fit, search on.
//   4. It cannot give `holds`, and has grown too large: halve the bound on values.
//   5. It finished, but a bound cut it: double that bound, while that is cheap.
// Then the caller's test is made, and these look further:
//   6. A trace was found, but a full store buffer may hide a shorter one: double the buffers.
//   7. There is no answer among so few states: search more.
//   8. There is none at all, though some search saw one: double the bounds on counters.
//   9. There is none in a space that lacks some runs: make it more precise.
//
// The numbers are in budgets.h.
#include "engine/check/ladder.h"

#include "base/limits.h"
#include "base/status_line.h"
#include "engine/check/budgets.h"
#include "engine/search/graph_search.h"

typedef struct Climber {
    Driver *driver;
    const Climb *request;
    uint64_t most_states; // of the present size
    bool has_narrowed;
    uint32_t costly_restarts;

    // Of the latest attempt.
    const Space *space;
    const Findings *findings;
    uint64_t turn; // the states that on-demand tables were given, or UINT64_MAX
    bool is_answered;
} Climber;

static bool has_used_up_turn(const Climber *climber) {
    return climber->findings->is_truncated && climber->findings->states > climber->turn;
}

static bool raise_table_budget(Climber *climber) {
    if (!has_used_up_turn(climber)) return false;
    climber->driver->table_budget *= GROWTH_OF_TABLE_BUDGET;
    driver_try_precomputed_tables(climber->driver, climber->request->purpose);
    return true;
}

static bool has_unknown_entries(Climber *climber) {
    Driver *driver = climber->driver;
    const Findings *findings = climber->findings;
    if (!findings_teach(findings)) return false;
    if (has_used_up_turn(climber)) {
        driver->table_budget *= GROWTH_OF_TABLE_BUDGET;
        driver->needs_on_demand_tables = false;
    } else if (climber->space->tables->filler == NULL &&
               findings->states > STATES_OF_A_COSTLY_RESTART &&
               ++climber->costly_restarts % RESTARTS_BEFORE_ON_DEMAND_TABLES == 0) {
        driver->needs_on_demand_tables = true;
        while (driver->table_budget < RESTARTS_BEFORE_ON_DEMAND_TABLES * findings->states)
            driver->table_budget *= GROWTH_OF_TABLE_BUDGET;
    }
    return true;
}

static bool give_plain_variables_history(Climber *climber) {
    const SpaceRules *rules = climber->space->rules;
    if (rules->lacks_plain_history == NULL || !rules->lacks_plain_history(climber->space))
        return false;
    climber->driver->plain_has_history = true;
    return true;
}

// A search that was stopped for its size has covered the short runs. Cycles and overtaking need
// long ones, so the searches that follow get fewer values, with which they can finish.
static bool narrow_values(Climber *climber) {
    Driver *driver = climber->driver;
    uint32_t *values = &driver->knowledge.bounds.values;
    driver->was_too_large |= climber->findings->is_truncated;
    if (!climber->findings->is_truncated || climber->findings->states > climber->most_states ||
        driver->growing_values == NO_STATE || *values <= FEWEST_VALUES)
        return false;
    *values = *values / 2 > FEWEST_VALUES ? *values / 2 : FEWEST_VALUES;
    knowledge_forget_values(&driver->knowledge);
    climber->has_narrowed = true;
    return true;
}

static bool double_up_to(uint32_t *bound, uint32_t *widest, uint32_t most) {
    if (*bound >= most) return false;
    *widest = *bound = 2 * *bound < most ? 2 * *bound : most;
    return true;
}

static bool double_buffers(Driver *driver) {
    return driver->options->buffer == 0 &&
           double_up_to(&driver->knowledge.bounds.buffer, &driver->widest.buffer, MAX_BUFFER);
}

static bool double_values(Driver *driver, uint32_t most) {
    return driver->growing_values != NO_STATE &&
           double_up_to(&driver->knowledge.bounds.values, &driver->widest.values, most);
}

static bool double_local_steps(Driver *driver) {
    return double_up_to(&driver->knowledge.bounds.local_steps, &driver->widest.local_steps,
                        MOST_LOCAL_STEPS);
}

// Whether store buffers are all that cut the search, and larger ones might not.
static bool larger_buffers_may_prove(const Climber *climber) {
    const Tables *tables = climber->space->tables;
    for (uint32_t number = 0; number < tables->cuts.count; number++) {
        const Cut cut = tables->cuts.items[number];
        if (findings_met_cut(climber->findings, number) &&
            (cut.kind != BOUND_BUFFER || climber->driver->memory->tables->seems_endless(
                                             part_numbered(&tables->parts, cut.state.part))))
            return false;
    }
    return climber->driver->work < WORK_FOR_A_PROOF;
}

static bool widen_bounds(Climber *climber) {
    if (climber->has_narrowed || !climber->findings->is_complete) return false;
    Driver *driver = climber->driver;
    const bool *met = climber->findings->met_bounds;
    const bool is_small = !driver->machine->is_program && driver->machine->thread_count <= 2;
    const bool is_cheap = driver->work < (is_small ? CHEAP_WORK : CHEAP_WORK_FOR_MORE);
    bool widens = false;
    if (met[BOUND_BUFFER] && (is_cheap || larger_buffers_may_prove(climber)))
        widens |= double_buffers(driver);
    if (met[BOUND_VALUES] && is_cheap) widens |= double_values(driver, MOST_VALUES);
    if (met[BOUND_LOCAL_STATES] && is_cheap) widens |= double_local_steps(driver);
    return widens;
}

static uint64_t first_size(const Climb *request) {
    return request->first_states != 0 ? request->first_states : request->goal.most_states;
}

static bool start_over(Climber *climber) {
    driver_drop_spaces(climber->driver);
    climber->most_states = first_size(climber->request);
    return true;
}

// A larger buffer could allow a shorter run, but only if it can fill within that length.
static bool deepen_buffers(Climber *climber) {
    const Path *trace = climber->request->trace;
    return trace != NULL && climber->is_answered && climber->findings->met_bounds[BOUND_BUFFER] &&
           climber->driver->knowledge.bounds.buffer < trace->count &&
           climber->space->tables->entries.count <= ENTRIES_FOR_A_LARGER_BUFFER &&
           double_buffers(climber->driver) && start_over(climber);
}

static bool search_more_states(Climber *climber) {
    if (climber->is_answered || !climber->findings->is_truncated ||
        climber->findings->states <= climber->most_states ||
        climber->most_states > climber->request->goal.most_states / GROWTH_OF_A_GRAPH)
        return false;
    climber->most_states *= GROWTH_OF_A_GRAPH;
    return true;
}

// A counter that was first seen to grow in this search has lowered its bound, perhaps below what
// the run needs. Even the highest bound may not do, if other values have come first.
static bool widen_counters(Climber *climber) {
    if (climber->is_answered) return false;
    bool widens = double_local_steps(climber->driver);
    widens |= double_values(climber->driver, MOST_VALUES_OF_A_TRACE);
    return widens && start_over(climber);
}

static bool raise_precision(Climber *climber) {
    Driver *driver = climber->driver;
    if (climber->is_answered || driver->witness.level >= MOST_RECENT_WRITES ||
        driver->work >= climber->request->goal.most_states)
        return false;
    driver->witness.level *= 2;
    return start_over(climber);
}

typedef enum Lesson { LEARN_NOTHING, LEARN_FROM_FINDINGS, LEARN_FROM_START } Lesson;

typedef struct Rung {
    bool (*take)(Climber *climber); // false if it does not apply
    uint32_t needs;                 // the Rungs that the caller must allow
    Lesson lesson;
    const char *reason; // for the status line, or NULL
} Rung;

static const Rung mending_rungs[] = {
    {has_unknown_entries, 0, LEARN_FROM_FINDINGS, "new values"},
    {give_plain_variables_history, 0, LEARN_FROM_FINDINGS, "a race"},
    {raise_table_budget, 0, LEARN_NOTHING, "larger tables"},
    {narrow_values, RUNGS_OF_BOUNDS, LEARN_FROM_START, "fewer values"},
    {widen_bounds, RUNGS_OF_BOUNDS, LEARN_FROM_START, "wider bounds"},
};

static const Rung further_rungs[] = {
    {deepen_buffers, 0, LEARN_NOTHING, "wider bounds"},
    {search_more_states, 0, LEARN_NOTHING, NULL},
    {widen_counters, RUNGS_OF_COUNTERS, LEARN_NOTHING, "wider bounds"},
    {raise_precision, RUNGS_OF_PRECISION, LEARN_NOTHING, "more old writes"},
};

// Where a counter grows, the search is short anyway, and precomputed tables would not pay.
static uint64_t turn_of(const Driver *driver, const Tables *tables) {
    const bool takes_turns = tables->filler != NULL && driver->table_budget < MOST_TABLE_BUDGET &&
                             !driver_sees_growth(driver);
    return takes_turns ? driver->table_budget * STATES_FOR_EACH_ENTRY : UINT64_MAX;
}

// False if a limit was reached, or the driver is void.
static bool make_attempt(Climber *climber) {
    Driver *driver = climber->driver;
    const Climb *request = climber->request;
    findings_release(&driver->findings);
    climber->space = driver_space(driver, request->purpose);
    if (climber->space == NULL) return false;
    SearchGoal goal = request->goal;
    goal.most_states = climber->most_states;
    goal.jobs = driver->breadth_first.jobs;
    goal.is_reduced &= !driver->options->no_reduce;
    goal.is_bounded_anyway =
        driver_sees_growth(driver) || climber->space->precision.fidelity == FIDELITY_REFUTES;
    const uint64_t allowed = driver->options->most_states;
    if (allowed != 0 && allowed < goal.most_states && request->purpose != PURPOSE_TRACE)
        goal.most_states = allowed;
    climber->turn = turn_of(driver, climber->space->tables);
    if (climber->turn < goal.most_states)
        goal.most_states = climber->turn;
    else
        climber->turn = UINT64_MAX;
    climber->is_answered = false;
    if (request->attempt != NULL)
        climber->is_answered =
            request->attempt(request->context, climber->space, &goal, &driver->findings);
    else
        graph_extend(driver_graph(driver, request->purpose), climber->space, &goal,
                     &driver->findings);
    driver->work += driver->findings.states;
    return !limits_reached();
}

static const Rung *take_first(Climber *climber, const Rung *rungs, size_t count) {
    for (const Rung *rung = rungs; rung < rungs + count; rung++)
        if ((rung->needs & ~climber->request->rungs) == 0 && rung->take(climber)) return rung;
    return NULL;
}

static void make_test(Climber *climber) {
    const Climb *request = climber->request;
    if (request->test != NULL)
        climber->is_answered =
            request->test(request->context, driver_graph(climber->driver, request->purpose));
}

// NULL if none applies.
static const Rung *take_rung(Climber *climber) {
    const Climb *request = climber->request;
    if (request->tests_at_once) make_test(climber);
    const bool needs_no_mending = (request->tests_at_once && climber->is_answered) ||
                                  findings_reach_goal(climber->findings, &request->goal);
    const Rung *rung =
        needs_no_mending ? NULL : take_first(climber, mending_rungs, COUNT_OF(mending_rungs));
    if (rung != NULL) return rung;
    if (!request->tests_at_once) make_test(climber);
    if (!limits_reached()) rung = take_first(climber, further_rungs, COUNT_OF(further_rungs));
    if (rung != NULL) climber->driver->work = climber->costly_restarts = 0;
    return rung;
}

bool ladder_climb(Driver *driver, Climb climb) {
    Climber climber = {driver, &climb, first_size(&climb), .findings = &driver->findings};
    driver->work = 0;
    status_line_explain(NULL);
    for (const Rung *rung; make_attempt(&climber) && (rung = take_rung(&climber)) != NULL;) {
        status_line_explain(rung->reason);
        if (rung->lesson == LEARN_NOTHING) continue;
        driver->room = on_demand_tables_room(climber.space->tables, driver->room);
        if (rung->lesson == LEARN_FROM_START) driver->work = 0;
        if (!driver_learn(driver, rung->lesson == LEARN_FROM_START ? NULL : climber.space))
            return false;
    }
    return true;
}

SearchGoal ladder_goal(const Driver *driver) {
    return (SearchGoal){.bounded_states =
                            driver->options->values != 0 ? UINT64_MAX : BOUNDED_STATES,
                        .most_states = UINT64_MAX};
}
