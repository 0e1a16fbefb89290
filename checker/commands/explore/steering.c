#include "commands/explore/steering.h"

#include "base/limits.h"
#include "base/status_line.h"
#include "commands/explore/nearest.h"
#include "commands/explore/state_text.h"
#include "engine/check/check.h"
#include "engine/check/one_state.h"
#include "engine/result/verdict.h"
#include "frontend/compiled/compiled.h"
#include "report/view/conclusion.h"

#include <inttypes.h>

enum { STATES_OF_AN_OVERVIEW = 20000, MOST_STEPS_OF_A_CALL = 1000 };

static void renew(Session *session) {
    const size_t count = session->schedule.path.count;
    const size_t kept = schedule_rewind(&session->schedule, count);
    if (kept == count) return;
    schedule_rewind(&session->schedule, kept);
    while (session->marks.count > 0 && session->marks.items[session->marks.count - 1] >= kept)
        session->marks.count--;
    state_text_say(session, STYLE_CAUTION,
                   "A local variable turns out to be shared, so earlier accesses to it are steps "
                   "too. The run goes back to the first of them.");
}

// Brings all that depends on the state up to date.
static bool settle(Session *session, Error *error) {
    Schedule *schedule = &session->schedule;
    bool ok = true;
    do {
        if (schedule_is_void(schedule)) renew(session);
        schedule_drain_internal(schedule);
        ok = schedule_inspect(schedule, error);
    } while (schedule_is_void(schedule));
    const World *world = schedule_world(schedule);
    visible_steps_release(&session->moves);
    for (uint32_t thread = 0; thread < world->thread_count; thread++)
        visible_steps_find(&session->moves, world, thread);
    session->violation = one_state_violation(world);
    session->has_met_violation |= session->violation != PROPERTY_COUNT;
    return ok;
}

bool steering_open(Session *session, const Source *source, const Arguments *arguments,
                   Error *error) {
    const CheckOptions *options = &arguments->check;
    const MemoryModel *memory = options->models.items[0];
    *session =
        (Session){.path = source->path, .arguments = arguments, .terminal = terminal_for(stdout)};
    session->machine = compiled_open(source, &options->build, options->rounds, error);
    if (session->machine == NULL || !overview_take(session->machine, memory, options,
                                                   STATES_OF_AN_OVERVIEW, &session->globals, error))
        return false;
    schedule_start(&session->schedule, session->machine, memory);
    return settle(session, error);
}

void steering_close(Session *session) {
    visible_steps_release(&session->moves);
    schedule_release(&session->schedule);
    ARRAY_RELEASE(&session->marks);
    ARRAY_RELEASE(&session->globals);
    text_release(&session->output);
    compiled_close(session->machine);
}

static bool take_all(Schedule *schedule, const Path *moves, Error *error) {
    for (size_t index = 0; index < moves->count; index++)
        if (!schedule_take(schedule, moves->items[index]))
            return error_set(error, ERROR_INTERNAL, "a move does not replay on the compiled code");
    return true;
}

static bool follow(Session *session, const Path *moves, Error *error) {
    Schedule *schedule = &session->schedule;
    const size_t first_step = schedule->recorder.trace->steps.count;
    ARRAY_PUSH(&session->marks, schedule->path.count);
    const bool ok = take_all(schedule, moves, error);
    state_text_steps(session, first_step);
    return settle(session, error) && ok;
}

// The thread's next step, if it has just one and that is more of the same call; or NULL.
static const Path *find_rest_of_call(const Session *session, const Step *begun) {
    const VisibleStep *found = NULL;
    for (size_t index = 0; index < session->moves.count; index++) {
        const VisibleStep *move = &session->moves.items[index];
        if (move->step.thread != begun->thread || move->step.kind == STEP_FLUSH) continue;
        if (found != NULL || !visible_step_continues(&move->step, begun)) return NULL;
        found = move;
    }
    return found != NULL && session->violation == PROPERTY_COUNT ? &found->moves : NULL;
}

bool steering_take(Session *session, size_t move, Error *error) {
    const Step *step = &session->moves.items[move].step;
    const Step begun = {.thread = step->thread,
                        .kind = step->kind,
                        .position = step->position,
                        .within = step->within};
    const uint32_t extensions = session->machine->extensions;
    bool ok = follow(session, &session->moves.items[move].moves, error);
    for (size_t count = 0;
         ok && count < MOST_STEPS_OF_A_CALL && session->machine->extensions == extensions;
         count++) {
        const Path *rest = find_rest_of_call(session, &begun);
        if (rest == NULL) break;
        ok = take_all(&session->schedule, rest, error) && settle(session, error);
    }
    state_text_show(session);
    return ok;
}

bool steering_undo(Session *session, size_t count, Error *error) {
    session->marks.count -= count < session->marks.count ? count : session->marks.count;
    schedule_rewind(&session->schedule, session->marks.items[session->marks.count]);
    const bool ok = settle(session, error);
    state_text_show(session);
    return ok;
}

static void explain_none(Session *session, const Nearest *nearest) {
    const uint64_t states = nearest->states;
    if (nearest->verdict == VERDICT_HOLDS)
        state_text_say(
            session, STYLE_GOOD,
            "No violation of exclusion, assertions or deadlock freedom can be reached from "
            "here (all %" PRIu64 " states searched).",
            states);
    else if (nearest->verdict == VERDICT_BOUNDED)
        state_text_say(session, STYLE_CAUTION,
                       "No violation in %" PRIu64 " states from here, but a bound cut the search.",
                       states);
    else
        state_text_say(session, STYLE_CAUTION,
                       "The search was left unfinished after %" PRIu64 " states: %s.", states,
                       limits_describe(limits_stop_reason()));
    for (size_t index = 0; index < nearest->bounds.count; index++)
        terminal_append_paragraph(&session->output, &session->terminal, STYLE_PLAIN, "  ",
                                  nearest->bounds.items[index].message);
}

static bool has_met_a_counter(const Session *session, const Nearest *nearest) {
    for (size_t index = 0; index < nearest->bounds.count; index++) {
        const BoundKind kind = nearest->bounds.items[index].kind;
        if (kind == BOUND_VALUES || kind == BOUND_LOCAL_STATES)
            return session->arguments->check.values == 0;
    }
    return false;
}

static void say_proved(Session *session, const Run *run) {
    Text assuming = {0};
    conclusion_append_assumptions(&assuming, &run->assumptions);
    state_text_say(session, STYLE_GOOD,
                   "No violation of exclusion, assertions or deadlock freedom can be reached from "
                   "here, or from any other state%s.",
                   text_string(&assuming));
    text_release(&assuming);
}

// Counters are followed without end only from the start. A proof from there covers this state too.
static bool explain_by_a_check(Session *session, const Nearest *nearest, Error *error) {
    CheckOptions options = session->arguments->check;
    options.properties = SAFETY_PROPERTIES | PROPERTY_BIT(PROPERTY_DEADLOCK_FREEDOM);
    options.are_defaults = true;
    options.omitted_stages |= STAGE_NEWS | STAGE_FURTHER_FAILURES;
    options.models = (ModelList){{schedule_world(&session->schedule)->memory.model}, 1};
    Result result;
    if (!check_machine(session->machine, session->path, &options, &result, error)) return false;
    const Run *run = &result.runs[0];
    const PropertySet open = options.properties & ~run_properties_with(run, VERDICT_HOLDS) &
                             ~run_properties_with(run, VERDICT_SKIPPED);
    const PropertySet violated = run_properties_with(run, VERDICT_VIOLATED);
    if (open == 0)
        say_proved(session, run);
    else
        explain_none(session, nearest);
    if (open != 0 && violated != 0)
        state_text_say(session, STYLE_CAUTION,
                       "But %s is violated in some run from the start; `picklock check` shows it.",
                       property_name((Property)__builtin_ctz(violated)));
    result_release(&result);
    return !schedule_is_void(&session->schedule) || settle(session, error);
}

bool steering_run(Session *session, Error *error) {
    Schedule *schedule = &session->schedule;
    const size_t length = schedule->path.count;
    Nearest nearest = {0};
    bool ok = true;
    for (bool searches = true; searches;) {
        nearest_release(&nearest);
        status_line_begin(schedule_world(schedule)->memory.model->name);
        ok = nearest_find(schedule, &session->arguments->check, &nearest, error);
        status_line_end();
        searches = schedule_is_void(schedule);
        if (searches) ok = settle(session, error) && ok;
        searches = searches && ok && !limits_reached();
    }
    if (ok && nearest.verdict == VERDICT_BOUNDED && has_met_a_counter(session, &nearest))
        ok = explain_by_a_check(session, &nearest, error);
    else if (ok && nearest.verdict != VERDICT_VIOLATED)
        explain_none(session, &nearest);
    limits_lift();
    if (ok && nearest.verdict == VERDICT_VIOLATED) ok = follow(session, &nearest.path, error);
    // That search has no budget, so it can prove a deadlock that is too large for a quick look.
    if (ok && nearest.verdict == VERDICT_VIOLATED && session->violation == PROPERTY_COUNT &&
        one_state_verdict(schedule_world(schedule), PROPERTY_DEADLOCK_FREEDOM) == VERDICT_UNKNOWN) {
        session->violation = PROPERTY_DEADLOCK_FREEDOM;
        session->has_met_violation = true;
    }
    if (nearest.verdict == VERDICT_VIOLATED || schedule->path.count != length)
        state_text_show(session);
    nearest_release(&nearest);
    return ok;
}
