// That the steps can be taken proves nothing: a loop may now end after ten laps, and a deadlock may
// have a way out. So each property's own condition is tested, by the code that confirms the
// checker's counterexamples.
#include "commands/replay/judge.h"

#include "base/limits.h"
#include "base/text.h"
#include "commands/cover/argument.h"
#include "commands/explore/state_words.h"
#include "engine/check/one_state.h"
#include "engine/properties/counterexample.h"

enum { MOST_MOVES_IN_LAPS = 20000, MOST_LINGERING = 64, LAPS_BEFORE_A_SHIFT = 2 };

static Ruling ruling_of(Fate fate, const char *words) {
    return (Ruling){.fate = fate, .departure = NO_STEP, .words = words};
}

static Ruling departure_of(const Follower *follower, size_t lap) {
    return (Ruling){follower->is_lost ? FATE_UNKNOWN : FATE_DEPARTS, follower->departure,
                    follower->instead, lap, NULL};
}

// The cause of the violation, or NULL if the run is not one.
static const char *confirm(const Schedule *schedule, Counterexample counterexample) {
    const World *world = schedule_world(schedule);
    counterexample.path = schedule->path;
    counterexample.folds = schedule->folds;
    counterexample.leaps = schedule->leaps;
    Trace *trace = counterexample_confirm(&counterexample, world->machine, world->memory.model);
    const char *cause = trace != NULL ? trace->cause : NULL;
    trace_destroy(trace);
    return cause;
}

// Whether the rival was idle at some point since the victim last passed its doorway.
static bool came_later(const Trace *trace, uint32_t victim, uint32_t rival) {
    for (size_t index = trace->steps.count; index-- > 0;) {
        const Step *step = &trace->steps.items[index];
        if (step->thread == rival && step->kind == STEP_START) return true;
        if (step->thread == victim && step->kind == STEP_DOORWAY) break;
    }
    return false;
}

static const char *confirm_pair(const Schedule *schedule, Property property) {
    const World *world = schedule_world(schedule);
    for (uint32_t victim = 0; victim < world->thread_count; victim++) {
        for (uint32_t rival = 0; rival < world->thread_count; rival++) {
            const Operation *one = world_operation(world, victim);
            const Operation *other = world_operation(world, rival);
            const bool fits = property == PROPERTY_FCFS
                                  ? one->phase == PHASE_WAITING && other->phase == PHASE_CRITICAL &&
                                        came_later(schedule->recorder.trace, victim, rival)
                                  : victim != rival && operations_race(one, other);
            if (fits)
                return confirm(schedule,
                               (Counterexample){property, {0}, NO_STEP, victim, .rival = rival});
        }
    }
    return NULL;
}

static bool is_of_stuck_threads(Property property) {
    return property == PROPERTY_DEADLOCK_FREEDOM || property == PROPERTY_STUCK_AT_EXIT;
}

// For a property that a finite run can violate.
static const char *confirm_state(const Schedule *schedule, Property property) {
    const World *world = schedule_world(schedule);
    if (property == PROPERTY_DATA_RACES && world->memory.model->has_happens_before)
        return confirm(schedule, (Counterexample){.property = property, .cycle_start = NO_STEP});
    if (property == PROPERTY_FCFS || property == PROPERTY_DATA_RACES)
        return confirm_pair(schedule, property);
    if (!one_state_violates(world, property)) return NULL;
    if (!is_of_stuck_threads(property))
        return confirm(schedule, (Counterexample){.property = property, .cycle_start = NO_STEP});
    return intern_format("From there, %s.", state_violation(world, property, ""));
}

// After an edit it may take more internal steps to bring a thread up to a racing access or a mutex.
static const char *confirm_end(Follower *follower, Property property) {
    const Schedule *schedule = &follower->schedule;
    const World *world = schedule_world(schedule);
    const char *cause = confirm_state(schedule, property);
    if (follower->departure != NO_STEP) return cause;
    for (uint32_t thread = 0; thread < world->thread_count; thread++) {
        for (size_t count = 0; cause == NULL && count < MOST_LINGERING; count++) {
            if (!follower_can_go_on(follower)) return NULL;
            if (!follower_linger(follower, thread)) break;
            cause = confirm_state(schedule, property);
        }
    }
    return cause;
}

static const char *harmless_words(Property property) {
    switch (property) {
    case PROPERTY_MUTUAL_EXCLUSION: return "At most one thread is in the critical section.";
    case PROPERTY_ASSERTIONS: return "No thread fails.";
    case PROPERTY_DEADLOCK_FREEDOM: return "Some schedule now lets a pending call return.";
    case PROPERTY_STUCK_AT_EXIT:
        return "The process does not end there with a thread that is stuck.";
    case PROPERTY_FCFS:
        return "No thread is overtaken by one that was idle when it passed the doorway.";
    case PROPERTY_DATA_RACES: return "The next accesses of the threads do not race.";
    default: return "The run was saved with no violation.";
    }
}

static Ruling judge_finite(Property property, Follower *follower) {
    const bool is_followed = follower_follow(follower, 0, follower->matching.saved->steps.count);
    if (!is_followed && follower->departure == NO_STEP) return departure_of(follower, 0);
    const char *cause = property != PROPERTY_COUNT ? confirm_end(follower, property) : NULL;
    if (cause != NULL) return ruling_of(FATE_VIOLATED, cause);
    if (!is_followed || schedule_is_void(&follower->schedule)) return departure_of(follower, 0);
    if (is_of_stuck_threads(property) &&
        one_state_verdict(schedule_world(&follower->schedule), property) == VERDICT_UNKNOWN)
        return ruling_of(FATE_UNKNOWN,
                         "No way out was found, but not every schedule could be tried.");
    return ruling_of(FATE_HARMLESS, harmless_words(property));
}

typedef struct LapStart {
    size_t move;
    size_t step;
} LapStart;

// A spurious event or a clock cannot keep a fair run going, and in a livelock no call returns.
static bool has_forbidden_step(const Trace *trace, size_t first, Property property) {
    for (size_t index = first; index < trace->steps.count; index++) {
        const Step *step = &trace->steps.items[index];
        const bool returns = step->kind == STEP_ENTER || step->kind == STEP_IDLE ||
                             step->kind == STEP_FINISH || step->kind == STEP_ROUND;
        if (step->is_spurious || (step->kind == STEP_CALL && step->size == 0) ||
            (returns && property == PROPERTY_LIVELOCK_FREEDOM))
            return true;
    }
    return false;
}

// The cause of the violation, or NULL if the steps from the lap on are no fair endless run.
static const char *confirm_cycle(Property property, const Schedule *schedule, LapStart lap,
                                 bool may_shift) {
    if (has_forbidden_step(schedule->recorder.trace, lap.step, property)) return NULL;
    const char *cause = NULL;
    for (uint32_t victim = 0; cause == NULL && victim < schedule_world(schedule)->thread_count;
         victim++)
        cause = confirm(
            schedule,
            (Counterexample){property, {0}, lap.move, .victim = victim, .may_shift = may_shift});
    return cause;
}

static Ruling judge_cycle(Property property, const Schedule *schedule, const char *cause) {
    const World *world = schedule_world(schedule);
    if (cause == NULL)
        return ruling_of(FATE_HARMLESS,
                         "They are no longer a fair endless run in which a call never returns.");
    // The search from one state knows only the last writes, and an old one may be the way out.
    const Verdict freedom =
        property == PROPERTY_LIVELOCK_FREEDOM && !world->memory.model->keeps_old_writes
            ? one_state_verdict(world, PROPERTY_DEADLOCK_FREEDOM)
            : VERDICT_HOLDS;
    if (freedom == VERDICT_HOLDS) return ruling_of(FATE_VIOLATED, cause);
    return freedom == VERDICT_VIOLATED
               ? ruling_of(FATE_HARMLESS,
                           "The loop is no longer a livelock, but it is now a deadlock.")
               : ruling_of(FATE_UNKNOWN,
                           "The loop still repeats, and is either a livelock or a deadlock.");
}

static const char never_came_back[] =
    "The loop went on for as long as it was followed, but never came back to the same state.";

// A leap may come to the lap in which a counter ends it.
static Ruling judge_long_loop(Schedule *schedule, LapStart last) {
    if (schedule_leap(schedule, schedule->path.count - last.move, UINT64_C(1) << 40) ||
        schedule->recorder.landing != LANDING_DEPARTS)
        return ruling_of(FATE_UNKNOWN, never_came_back);
    return ruling_of(FATE_HARMLESS,
                     "The loop is long, but no longer endless: a later lap takes other steps.");
}

// Laps are repeated until one begins in the very state that an earlier one did, local variables
// included. One lap would not show that a counter will end the loop. If a counter keeps the state
// from coming back, the shadow may show that it never does end it.
static Ruling judge_endless(Property property, Follower *follower) {
    const Trace *saved = follower->matching.saved;
    const Schedule *schedule = &follower->schedule;
    const size_t stem = saved->cycle_start != NO_STEP ? saved->cycle_start : saved->steps.count;
    if (!follower_follow(follower, 0, stem)) return departure_of(follower, 0);
    Interner seen = {0};
    ARRAY(LapStart) laps = {0};
    Ruling ruling = {.fate = FATE_COUNT};
    World twin = {0}; // in which a counter that is only printed stands still
    world_copy(&twin, schedule_world(schedule));
    twin.forgets_unheeded_values = true;
    for (size_t made = schedule->path.count; ruling.fate == FATE_COUNT;) {
        for (; made < schedule->path.count; made++) world_take(&twin, schedule->path.items[made]);
        const uint32_t number = world_number(&twin, &seen);
        ARRAY_PUSH(&laps, (LapStart){schedule->path.count, schedule->recorder.trace->steps.count});
        // The saved values are those of the first lap, and a counter has gone on since.
        follower->matching.has_loose_values |= laps.count > 1;
        const bool is_back = number + 1 < laps.count;
        const char *cause = NULL;
        if (is_back || laps.count == LAPS_BEFORE_A_SHIFT + 1)
            cause = confirm_cycle(property, schedule, laps.items[is_back ? number : laps.count - 2],
                                  !is_back);
        if (is_back || cause != NULL)
            ruling = judge_cycle(property, schedule, cause);
        else if (limits_reached())
            ruling = ruling_of(FATE_UNKNOWN, never_came_back);
        else if (laps.count > 3 && schedule->path.count > MOST_MOVES_IN_LAPS)
            ruling = judge_long_loop(&follower->schedule, laps.items[laps.count - 2]);
        else if (!follower_follow(follower, stem, saved->steps.count))
            ruling = departure_of(follower, laps.count);
    }
    world_release(&twin);
    ARRAY_RELEASE(&laps);
    interner_release(&seen);
    return ruling;
}

static bool is_covered(const World *world, ThreadMask coverers, const Register *target) {
    for (; coverers != 0; coverers &= coverers - 1) {
        const Operation *store = world_operation(world, (uint32_t)__builtin_ctzll(coverers));
        if (register_is_within(target, store->address, store->size)) return true;
    }
    return false;
}

// The threads that cover every register, if all the others are idle; else none.
static ThreadMask find_coverers(const World *world, const Registers *registers) {
    ThreadMask coverers = 0;
    for (uint32_t thread = 0; thread < world->thread_count; thread++) {
        const Operation *next = world_operation(world, thread);
        if (argument_is_pending_store(next))
            coverers |= thread_mask_of(thread);
        else if (next->phase != PHASE_IDLE)
            return 0;
    }
    for (size_t index = 0; index < registers->count; index++)
        if (!is_covered(world, coverers, &registers->items[index])) return 0;
    return coverers;
}

// A sentence that says how the state is a covering state, as `picklock cover` means it; or NULL.
static const char *confirm_covering(const World *world, const Registers *registers) {
    const ThreadMask coverers = find_coverers(world, registers);
    for (uint32_t spare = 0; coverers != 0 && spare < world->thread_count; spare++) {
        if (world_operation(world, spare)->kind != OPERATION_START ||
            !one_state_enters_alone(world, spare))
            continue;
        Text text = {0};
        text_append(&text, "The pending stores of ");
        words_append_threads(&text, coverers);
        text_format(&text, " cover every register, and thread %u can enter alone.", spare);
        return intern_owned(text_take(&text));
    }
    return NULL;
}

// The covering state lies part of the way along the trace, which goes on to play the argument.
static Ruling judge_covering(const Registers *registers, Follower *follower) {
    const World *world = schedule_world(&follower->schedule);
    for (size_t index = 0;; index++) {
        const char *cause = confirm_covering(world, registers);
        if (cause != NULL) return ruling_of(FATE_VIOLATED, cause);
        if (index == follower->matching.saved->steps.count)
            return ruling_of(FATE_HARMLESS, "No state on the way is a covering state.");
        if (!follower_follow(follower, index, index + 1)) return departure_of(follower, 0);
    }
}

Ruling judge_claim(const SavedTrace *claim, const Registers *registers, Follower *follower) {
    if (!follower_can_go_on(follower)) return departure_of(follower, 0);
    if (claim->is_cover) return judge_covering(registers, follower);
    const bool is_endless = claim->property == PROPERTY_LIVELOCK_FREEDOM ||
                            claim->property == PROPERTY_STARVATION_FREEDOM;
    return is_endless ? judge_endless(claim->property, follower)
                      : judge_finite(claim->property, follower);
}
