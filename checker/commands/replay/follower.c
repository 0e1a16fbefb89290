// A trace lists every move, so the machine that made it follows it move for move. Edited code may
// need some slack. Before each saved step its thread may take internal steps, a reading of the
// clock or a random number, a fence that has nothing to wait for, and a call of lock() or unlock()
// if the file lists none. A saved fence that is gone is passed over. None of this can make a false
// report, since the violation is judged on the run that results.
#include "commands/replay/follower.h"

#include <string.h>

#include "base/text.h"
#include "commands/explore/state_words.h"
#include "commands/explore/visible_step.h"
#include "report/json/migration.h"

enum { MOST_UNLISTED_STEPS = 256, MOST_LAPS_TO_SETTLE = 2 };

void follower_start(Follower *follower, Machine *machine, const MemoryModel *memory,
                    Matching matching, Error *error) {
    *follower = (Follower){.matching = matching, .error = error, .departure = NO_STEP};
    for (size_t index = 0; index < matching.saved->steps.count; index++) {
        follower->lists[matching.saved->steps.items[index].kind] = true;
        ARRAY_PUSH(&follower->move_counts, 0);
    }
    schedule_start(&follower->schedule, machine, memory);
    follower->has_failed = !schedule_inspect(&follower->schedule, error);
}

void follower_release(Follower *follower) {
    schedule_release(&follower->schedule);
    ARRAY_RELEASE(&follower->matching.aliases);
    ARRAY_RELEASE(&follower->early);
    ARRAY_RELEASE(&follower->move_counts);
}

bool follower_can_go_on(const Follower *follower) {
    return !follower->has_failed && !schedule_is_void(&follower->schedule);
}

static bool take(Follower *follower, const Move *moves, size_t count) {
    Schedule *schedule = &follower->schedule;
    bool is_taken = true;
    for (size_t index = 0; is_taken && index < count; index++)
        is_taken = schedule_take(schedule, moves[index]);
    if (!follower->lists[STEP_INTERNAL]) schedule_drain_internal(schedule);
    follower->has_failed = !schedule_inspect(schedule, follower->error);
    return is_taken && follower_can_go_on(follower);
}

static bool is_unlisted(const Follower *follower, const Step *step) {
    return step->kind == STEP_INTERNAL || step->kind == STEP_FENCE || step->kind == STEP_ROUND ||
           (step->kind == STEP_CALL && step->size == 0) ||
           (step->kind == STEP_CHOOSE &&
            (world_operation(schedule_world(&follower->schedule), step->thread)->flags &
             FLAG_SAMPLE) != 0) ||
           ((step->kind == STEP_START || step->kind == STEP_LEAVE) && !follower->lists[step->kind]);
}

bool follower_linger(Follower *follower, uint32_t thread) {
    const Operation *operation = world_operation(schedule_world(&follower->schedule), thread);
    return (operation->flags & FLAG_HIDDEN) != 0 &&
           take(follower, &(Move){(uint8_t)thread, false, 0}, 1);
}

// Before any other thread exists, a write comes with its flush.
static bool came_with_flush(const Follower *follower, const VisibleStep *taken) {
    if (taken->step.kind != STEP_WRITE) return false;
    const Recorder *recorder = &follower->schedule.recorder;
    const size_t next = recorder->history.moves.items[recorder->history.moves.count - 1] + 1;
    return next < recorder->trace->steps.count &&
           recorder->trace->steps.items[next].kind == STEP_FLUSH;
}

static bool writes_own_stack(const Step *step) {
    char *stack = string_format("thread%u.", (unsigned)step->thread);
    const bool writes = (step->kind == STEP_WRITE || step->kind == STEP_FLUSH) &&
                        string_starts_with(or_unknown(step->location), stack);
    release(stack);
    return writes;
}

// When a thread first shares its stack, it writes out each part that other threads are known to
// touch. Which parts those are, and their order, depends on the search that found them. So such a
// write or its flush may be made though the trace does not list it here, and a listed one that is
// not made is passed over.
static bool take_early(Follower *follower, const VisibleStep *visible) {
    if (!writes_own_stack(&visible->step) ||
        !take(follower, visible->moves.items, visible->moves.count))
        return false;
    const Description place = {.location = visible->step.location};
    ARRAY_PUSH(&follower->early, step_described(visible->step.thread, visible->step.kind, place));
    if (came_with_flush(follower, visible))
        ARRAY_PUSH(&follower->early, step_described(visible->step.thread, STEP_FLUSH, place));
    return true;
}

static bool was_taken_early(Follower *follower, const Step *saved) {
    for (size_t index = 0; saved->location != NULL && index < follower->early.count; index++) {
        Step *early = &follower->early.items[index];
        if (early->thread != saved->thread || early->kind != saved->kind ||
            strcmp(early->location, saved->location) != 0)
            continue;
        *early = follower->early.items[--follower->early.count];
        return true;
    }
    return false;
}

static bool is_at_marker(const Operation *operation, StepKind marker) {
    switch (marker) {
    case STEP_ENTER: return operation->phase == PHASE_CRITICAL;
    case STEP_IDLE: return operation->phase == PHASE_IDLE;
    case STEP_FINISH: return operation->phase == PHASE_FINISHED;
    default: return marker == STEP_FAIL && operation->kind == OPERATION_FAIL;
    }
}

// An edit may change the internal steps, so a saved one is passed over unless it is there to take.
static void follow_internal(Follower *follower, uint32_t thread, const Step *saved) {
    const World *world = schedule_world(&follower->schedule);
    const bool flushes = saved->kind == STEP_INTERNAL_FLUSH;
    if (flushes ? visible_step_has_internal_flush(world, thread)
                : (world_operation(world, thread)->flags & FLAG_HIDDEN) != 0)
        take(follower, &(Move){(uint8_t)thread, flushes, (uint16_t)saved->alternative}, 1);
}

static bool follow_fold(Follower *follower, const Step *saved) {
    Schedule *schedule = &follower->schedule;
    schedule_drain_internal(schedule);
    const bool is_taken = schedule_fold(
        schedule, (Fold){.thread = saved->thread,
                         .length = saved->length,
                         .stints = migration_fold_stints(saved, schedule_world(schedule))});
    follower->has_failed = !schedule_inspect(schedule, follower->error);
    return is_taken && follower_can_go_on(follower);
}

typedef enum Headway {
    HEADWAY_NONE,
    HEADWAY_SOME, // the thread has taken a step that may lead up to the saved one
    HEADWAY_DONE,
} Headway;

// `steps` are those that the saved step's thread can take now.
static Headway make_headway(Follower *follower, const VisibleSteps *steps, const Step *saved) {
    const VisibleStep *match = matching_choose(&follower->matching, saved, steps);
    if (match != NULL) {
        if (!take(follower, match->moves.items, match->moves.count)) return HEADWAY_NONE;
        follower->has_flushed_alone = came_with_flush(follower, match);
        return HEADWAY_DONE;
    }
    const Operation *next = world_operation(schedule_world(&follower->schedule), saved->thread);
    if (is_at_marker(next, saved->kind) || was_taken_early(follower, saved)) return HEADWAY_DONE;
    const VisibleStep *first = steps->items;
    if (saved->kind != STEP_FLUSH && steps->count > 0 && is_unlisted(follower, &first->step))
        return take(follower, first->moves.items, first->moves.count) ? HEADWAY_SOME : HEADWAY_NONE;
    for (size_t index = 0; index < steps->count && follower_can_go_on(follower); index++)
        if (take_early(follower, &steps->items[index])) return HEADWAY_SOME;
    return HEADWAY_NONE;
}

static bool follow_step(Follower *follower, uint32_t thread, const Step *saved) {
    const World *world = schedule_world(&follower->schedule);
    if (saved->kind == STEP_FOLD) return follow_fold(follower, saved);
    if (saved->kind == STEP_DOORWAY) return true;
    if (saved->kind == STEP_INTERNAL || saved->kind == STEP_INTERNAL_FLUSH) {
        follow_internal(follower, thread, saved);
        return follower_can_go_on(follower);
    }
    const bool is_done = follower->has_flushed_alone && saved->kind == STEP_FLUSH;
    follower->has_flushed_alone = false;
    if (is_done) return true;
    Headway headway = HEADWAY_SOME;
    for (size_t count = 0; count < MOST_UNLISTED_STEPS && headway == HEADWAY_SOME; count++) {
        VisibleSteps steps = {0};
        visible_steps_find(&steps, world, thread);
        headway = make_headway(follower, &steps, saved);
        visible_steps_release(&steps);
    }
    if (headway == HEADWAY_DONE) return true;
    return follower_can_go_on(follower) &&
           (writes_own_stack(saved) ||
            (saved->kind == STEP_FENCE && world_operation(world, thread)->kind != OPERATION_FENCE));
}

static void append_standstill(Text *text, const World *world, uint32_t thread) {
    const Operation operation = *world_operation(world, thread);
    const char *buffer = state_own_memory(world, thread);
    if (operation_is_final(&operation) || operation.phase == PHASE_IDLE)
        text_format(text, "cannot step (%s)", state_phase(world, thread));
    else if (*buffer != '\0')
        text_format(text, "%s waits for the store buffer (%s)",
                    operation.kind == OPERATION_FENCE ? "a fence" : "an atomic step", buffer);
    else
        text_append(text, "blocked");
}

static const char *describe_instead(const World *world, uint32_t thread, const Step *saved) {
    if (thread >= world->thread_count) return "there is no such thread";
    const bool flushes = saved->kind == STEP_FLUSH;
    VisibleSteps steps = {0};
    visible_steps_find(&steps, world, thread);
    const Step *step = NULL;
    for (size_t index = steps.count; index-- > 0;)
        if ((steps.items[index].step.kind == STEP_FLUSH) == flushes &&
            !steps.items[index].step.is_spurious)
            step = &steps.items[index].step;
    Text text = {0};
    const Position position = step != NULL ? step->position : state_position(world, thread);
    if (step != NULL) {
        text_append(&text, visible_step_action(step));
        if (saved->is_stale) text_append(&text, ", which can no longer miss the newer write");
    } else if (flushes) {
        text_append(&text, "its store buffer is empty");
    } else {
        append_standstill(&text, world, thread);
    }
    if (!flushes && position.file != NULL)
        text_format(&text, ", at %s:%u", position.file, position.line);
    visible_steps_release(&steps);
    return intern_owned(text_take(&text));
}

static bool follow_listed(Follower *follower, size_t index) {
    const World *world = schedule_world(&follower->schedule);
    const Step *saved = &follower->matching.saved->steps.items[index];
    follower->move_counts.items[index] = follower->schedule.path.count;
    if (saved->thread < world->thread_count && follow_step(follower, saved->thread, saved))
        return follower_can_go_on(follower);
    if (!follower_can_go_on(follower)) return false;
    follower->departure = index;
    follower->instead = describe_instead(world, saved->thread, saved);
    return false;
}

// The saved values are those of the first lap.
static bool follow_lap_again(Follower *follower, size_t first, size_t end) {
    const bool was_loose = follower->matching.has_loose_values;
    follower->matching.has_loose_values = true;
    while (first < end && follow_listed(follower, first)) first++;
    follower->matching.has_loose_values = was_loose;
    return first == end;
}

// On edited code the first lap may differ from the rest by a step that the trace does not list,
// such as a fence at the end of unlock(). So if it cannot be repeated, a later one is tried.
static bool follow_leap(Follower *follower, size_t index) {
    const Step *saved = &follower->matching.saved->steps.items[index];
    Schedule *schedule = &follower->schedule;
    for (uint64_t made = 0;; made++) {
        const size_t count = schedule->path.count - follower->move_counts.items[saved->lap_start];
        if (schedule_leap(schedule, count, saved->laps - made)) break;
        if (made < MOST_LAPS_TO_SETTLE && follow_lap_again(follower, saved->lap_start, index))
            continue;
        if (!follower_can_go_on(follower)) return false;
        follower->is_lost =
            made == MOST_LAPS_TO_SETTLE && schedule->recorder.landing == LANDING_UNJUSTIFIED;
        follower->departure = index;
        follower->instead = follower->is_lost ? "picklock cannot tell whether every lap takes them"
                                              : "one of those laps takes other steps";
        return false;
    }
    follower->has_failed = !schedule_inspect(schedule, follower->error);
    return follower_can_go_on(follower);
}

bool follower_follow(Follower *follower, size_t first, size_t end) {
    const Step *steps = follower->matching.saved->steps.items;
    bool goes_on = follower_can_go_on(follower);
    for (size_t index = first; goes_on && index < end; index++)
        goes_on = step_is_leap(&steps[index]) ? follow_leap(follower, index)
                                              : follow_listed(follower, index);
    return goes_on;
}
