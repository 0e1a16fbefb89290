// The bounds count from the state itself, so this works in states that lie past those of a check.
#include "engine/check/one_state.h"

#include "base/limits.h"
#include "engine/check/budgets.h"
#include "engine/check/ladder.h"
#include "engine/check/steady_run.h"
#include "engine/properties/lasso.h"
#include "engine/properties/left_behind.h"
#include "engine/result/progress_definition.h"
#include "engine/search/shortest.h"
#include "engine/simulator/wait_cycle.h"

typedef struct Question {
    Property property;
    uint32_t thread;
    Counterexample *counterexample;
    const Tables *tables;
    Verdict verdict;
    uint64_t stuck;
    Activity activity;
} Question;

// Asks on more and more states until there is an answer. A confined driver refuses nothing, so it
// has no error to report.
static Question ask(const World *world, Attempt *attempt, Test *test, Question question,
                    uint64_t most_states) {
    const CheckOptions options = {.jobs = 1, .most_states = most_states};
    question.verdict = VERDICT_UNKNOWN;
    Error error = {0};
    // The search knows only last writes, and would give half of one to an access that met another.
    World origin = {0};
    Path unused = {0};
    Path *moves = question.counterexample != NULL ? &question.counterexample->path : &unused;
    world_copy(&origin, world);
    const bool is_run =
        !world->memory.model->keeps_old_writes || world_finish_wide_access(&origin, moves);
    Driver driver;
    if (driver_open_at(&driver, &origin, true, &options, &error) && is_run)
        ladder_climb(&driver,
                     (Climb){.purpose = PURPOSE_TRACE,
                             .goal = {.bounded_states = UINT64_MAX, .most_states = most_states},
                             .first_states = FIRST_STATES_FROM_A_STATE,
                             .attempt = attempt,
                             .test = test,
                             .tests_at_once = true,
                             .context = &question});
    driver_close(&driver);
    world_release(&origin);
    ARRAY_RELEASE(&unused);
    error_release(&error);
    return question;
}

static void judge_first_state(Question *question, const Graph *graph, Components *components) {
    question->verdict = progress_verdict_of_state(graph, components, question->property, 0);
    if (question->verdict != VERDICT_VIOLATED ||
        !progress_definition(graph->tables->machine)->judges_each_thread)
        return;
    question->stuck = components_stuck_threads(components, graph, 0);
    if (question->property != PROPERTY_STUCK_AT_EXIT) return;
    question->stuck &= left_behind_excuse(components, graph, &question->activity);
    if (question->stuck == 0)
        question->verdict = limits_reached() ? VERDICT_UNKNOWN : VERDICT_HOLDS;
}

static bool finds_verdict(void *context, const Graph *graph) {
    Question *question = context;
    Components components;
    if (components_find(&components, graph, progress_scope(graph, question->property, 0)))
        judge_first_state(question, graph, &components);
    components_release(&components);
    return question->verdict != VERDICT_UNKNOWN;
}

// It holds once every run has been seen.
static bool finds_all_activity(void *context, const Graph *graph) {
    Question *question = context;
    Components components;
    if (components_find(&components, graph, (Scope){.kind = SCOPE_WHOLE})) {
        question->activity =
            activity_union(question->activity, left_behind_activity(&components, graph));
        if (findings_extent(&graph->findings) == EXTENT_COMPLETE) question->verdict = VERDICT_HOLDS;
    }
    components_release(&components);
    return question->verdict != VERDICT_UNKNOWN;
}

static Question ask_for_verdict(const World *world, Property property, Activity activity) {
    return ask(world, NULL, finds_verdict, (Question){.property = property, .activity = activity},
               MOST_STATES_FROM_A_STATE);
}

// Whether a thread is an idle worker depends on all the program's runs, so those are looked at only
// if nothing else stands between the state and a violation.
static Question judge(const World *world, Property property) {
    Question question = ask_for_verdict(world, property, (Activity){.busy = UINT64_MAX});
    if (property != PROPERTY_STUCK_AT_EXIT || question.verdict != VERDICT_VIOLATED) return question;
    question = ask_for_verdict(world, property, steady_run(world->machine));
    if (question.verdict != VERDICT_HOLDS) return question;
    World start;
    world_start(&start, world->machine, world->memory.model);
    const Question all_runs =
        ask(&start, NULL, finds_all_activity, question, MOST_STATES_FROM_A_STATE);
    world_release(&start);
    question = ask_for_verdict(world, property, all_runs.activity);
    if (question.verdict == VERDICT_HOLDS) question.verdict = all_runs.verdict;
    return question;
}

Verdict one_state_verdict(const World *world, Property property) {
    if (world_pending_threads(world) == 0) return VERDICT_HOLDS;
    if (property == PROPERTY_DEADLOCK_FREEDOM && wait_cycle_is_deadlock(world))
        return VERDICT_VIOLATED;
    return judge(world, property).verdict;
}

uint64_t one_state_stuck_threads(const World *world, Property property) {
    const uint64_t stuck =
        progress_definition(world->machine)->judges_each_thread ? judge(world, property).stuck : 0;
    if (stuck != 0) return stuck;
    return wait_cycle_threads(world) != 0 ? wait_cycle_threads(world)
                                          : world_pending_threads(world);
}

static bool finds_lasso(void *context, const Graph *graph) {
    Question *question = context;
    if (lasso_find(graph, question->counterexample)) question->verdict = VERDICT_VIOLATED;
    return question->verdict != VERDICT_UNKNOWN;
}

bool one_state_complete(const World *world, Counterexample *counterexample) {
    return ask(world, NULL, finds_lasso, (Question){.counterexample = counterexample},
               STATES_AFTER_A_SCHEDULE)
               .verdict == VERDICT_VIOLATED;
}

static bool is_inside(void *context, const uint64_t *state) {
    const Question *question = context;
    return tables_thread(question->tables, state, question->thread)->phase == PHASE_CRITICAL;
}

static bool attempt_entry(void *context, const Space *space, const SearchGoal *goal,
                          Findings *findings) {
    Question *question = context;
    question->tables = space->tables;
    const Target target = {.is_reached = is_inside,
                           .context = question,
                           .most_states = goal->most_states,
                           .movers = UINT64_C(1) << question->thread};
    Path path = {0};
    if (shortest_find(space, &target, findings, &path, NULL)) question->verdict = VERDICT_HOLDS;
    ARRAY_RELEASE(&path);
    return question->verdict != VERDICT_UNKNOWN;
}

bool one_state_enters_alone(const World *world, uint32_t thread) {
    World calling = {0};
    world_copy(&calling, world);
    const bool enters =
        world_take(&calling, (Move){(uint8_t)thread, false, 0}) &&
        ask(&calling, attempt_entry, NULL, (Question){.thread = thread}, MOST_STATES_FROM_A_STATE)
                .verdict == VERDICT_HOLDS;
    world_release(&calling);
    return enters;
}

bool one_state_violates(const World *world, Property property) {
    if (property == PROPERTY_MUTUAL_EXCLUSION) return world_breaks_exclusion(world);
    if (property == PROPERTY_DEADLOCK_FREEDOM || property == PROPERTY_STUCK_AT_EXIT)
        return one_state_verdict(world, property) == VERDICT_VIOLATED;
    for (uint32_t thread = 0; property == PROPERTY_ASSERTIONS && thread < world->thread_count;
         thread++)
        if (world_operation(world, thread)->kind == OPERATION_FAIL) return true;
    return false;
}

Property one_state_violation(const World *world) {
    for (Property property = 0; property <= PROPERTY_DEADLOCK_FREEDOM; property++)
        if (one_state_violates(world, property)) return property;
    return PROPERTY_COUNT;
}
