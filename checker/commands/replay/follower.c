// Before each saved step its thread may take steps that the file need not list: internal ones, the
// call of lock() or unlock() if the file has no such step, a reading of the clock, and a fence that
// has nothing to wait for. A saved fence that is gone is passed over. None of this can make a false
// report, since the violation is judged on the run that results.
#include "commands/replay/follower.h"

#include <string.h>

#include "base/text.h"
#include "commands/explore/state_words.h"
#include "commands/explore/visible_step.h"

enum { MOST_UNLISTED_STEPS = 256 };

typedef ARRAY(const VisibleStep *) Candidates;

void follower_start(Follower *follower, Machine *machine, const MemoryModel *memory,
                    Matching matching, Guesses *guesses, Error *error) {
    *follower =
        (Follower){.matching = matching, .error = error, .guesses = guesses, .departure = NO_STEP};
    for (size_t index = 0; index < matching.saved->steps.count; index++)
        follower->lists[matching.saved->steps.items[index].kind] = true;
    schedule_start(&follower->schedule, machine, memory);
    follower->has_failed = !schedule_inspect(&follower->schedule, error);
}

void follower_release(Follower *follower) {
    schedule_release(&follower->schedule);
    matching_release(&follower->matching);
    release(follower->instead);
    while (follower->early.count > 0) step_release(&follower->early.items[--follower->early.count]);
    ARRAY_RELEASE(&follower->early);
}

bool guesses_advance(Guesses *guesses) {
    for (; guesses->count > 0; guesses->count--) {
        Guess *last = &guesses->items[guesses->count - 1];
        if (++last->choice < last->count) return true;
    }
    return false;
}

static bool can_go_on(const Follower *follower) {
    return !follower->has_failed && !schedule_is_void(&follower->schedule);
}

static bool take(Follower *follower, const Move *moves, size_t count) {
    Schedule *schedule = &follower->schedule;
    bool is_taken = true;
    for (size_t index = 0; is_taken && index < count; index++)
        is_taken = schedule_take(schedule, moves[index]);
    if (!follower->lists[STEP_INTERNAL]) schedule_drain_internal(schedule);
    follower->has_failed = !schedule_inspect(schedule, follower->error);
    return is_taken && can_go_on(follower);
}

static size_t guess_below(Follower *follower, size_t count) {
    if (count == 1) return 0;
    if (follower->next_guess == follower->guesses->count)
        ARRAY_PUSH(follower->guesses, (Guess){0, (uint32_t)count});
    return follower->guesses->items[follower->next_guess++].choice % count;
}

static const VisibleStep *guess(Follower *follower, const Candidates *candidates) {
    return candidates->count > 0 ? candidates->items[guess_below(follower, candidates->count)]
                                 : NULL;
}

static bool is_unlisted(const Follower *follower, const Step *step) {
    return step->kind == STEP_INTERNAL || step->kind == STEP_FENCE || step->kind == STEP_ROUND ||
           (step->kind == STEP_CALL && step->size == 0) ||
           ((step->kind == STEP_START || step->kind == STEP_LEAVE) && !follower->lists[step->kind]);
}

// A file that has the threads' ends was written in full, so it leaves nothing to guess.
static const VisibleStep *find_saved(Follower *follower, const VisibleSteps *steps,
                                     const Step *saved) {
    const bool is_full = follower->matching.saved->threads.count > 0;
    Candidates candidates = {0};
    const VisibleStep *found = NULL;
    for (size_t index = 0; index < steps->count; index++) {
        const VisibleStep *visible = &steps->items[index];
        if (!matching_accepts(&follower->matching, saved, &visible->step) ||
            (is_full && (visible->step.is_spurious != saved->is_spurious ||
                         visible->step.is_stale != saved->is_stale)))
            continue;
        ARRAY_PUSH(&candidates, visible);
        if (found == NULL || (visible->step.alternative == saved->alternative &&
                              found->step.alternative != saved->alternative))
            found = visible;
    }
    if (!is_full) found = guess(follower, &candidates);
    ARRAY_RELEASE(&candidates);
    return found;
}

static const VisibleStep *find_unlisted(Follower *follower, const VisibleSteps *steps,
                                        StepKind only) {
    Candidates candidates = {0};
    for (size_t index = 0; index < steps->count; index++) {
        const Step *step = &steps->items[index].step;
        if (is_unlisted(follower, step) && (only == STEP_KIND_COUNT || step->kind == only))
            ARRAY_PUSH(&candidates, &steps->items[index]);
    }
    const VisibleStep *found = guess(follower, &candidates);
    ARRAY_RELEASE(&candidates);
    return found;
}

// `only` is the one kind of step that will do, or STEP_KIND_COUNT for any.
static bool take_unlisted(Follower *follower, uint32_t thread, StepKind only) {
    if (!can_go_on(follower)) return false;
    VisibleSteps steps = {0};
    visible_steps_find(&steps, schedule_world(&follower->schedule), thread);
    const VisibleStep *visible = find_unlisted(follower, &steps, only);
    const bool is_taken =
        visible != NULL && take(follower, visible->moves.items, visible->moves.count);
    visible_steps_release(&steps);
    return is_taken;
}

bool follower_linger(Follower *follower, uint32_t thread) {
    const Operation *operation = world_operation(schedule_world(&follower->schedule), thread);
    const bool may_start = operation->kind == OPERATION_START && !follower->lists[STEP_START];
    return (may_start || (operation->flags & FLAG_HIDDEN) != 0) &&
           take(follower, &(Move){(uint8_t)thread, false, 0}, 1);
}

bool follower_guess_waiters(Follower *follower, size_t first) {
    const World *world = schedule_world(&follower->schedule);
    const Trace *saved = follower->matching.saved;
    for (uint32_t thread = 0; can_go_on(follower) && thread < world->thread_count; thread++) {
        bool is_still = saved->threads.count == 0;
        for (size_t index = first; index < saved->steps.count; index++)
            is_still = is_still && saved->steps.items[index].thread != thread;
        if (is_still && world_operation(world, thread)->kind == OPERATION_START)
            is_still = guess_below(follower, 2) == 1;
        for (size_t count = 0; is_still && count < MOST_UNLISTED_STEPS; count++)
            is_still = follower_linger(follower, thread);
    }
    return can_go_on(follower);
}

static bool take_saved(Follower *follower, uint32_t thread, const Step *saved) {
    const World *world = schedule_world(&follower->schedule);
    VisibleSteps steps = {0};
    visible_steps_find(&steps, world, thread);
    const VisibleStep *visible = find_saved(follower, &steps, saved);
    const size_t first_step = follower->schedule.recorder.trace->steps.count;
    bool is_taken = visible != NULL;
    if (is_taken) {
        matching_bind(&follower->matching, saved, &visible->step);
        is_taken = take(follower, visible->moves.items, visible->moves.count);
    }
    const Trace *trace = follower->schedule.recorder.trace;
    for (size_t index = first_step; saved->kind == STEP_WRITE && index < trace->steps.count;
         index++)
        follower->has_flushed_alone |= trace->steps.items[index].kind == STEP_FLUSH;
    visible_steps_release(&steps);
    return is_taken;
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
static bool take_early(Follower *follower, uint32_t thread) {
    VisibleSteps steps = {0};
    visible_steps_find(&steps, schedule_world(&follower->schedule), thread);
    bool is_taken = false;
    for (size_t index = 0; !is_taken && index < steps.count && can_go_on(follower); index++) {
        VisibleStep *visible = &steps.items[index];
        if (!writes_own_stack(&visible->step)) continue;
        const Trace *trace = follower->schedule.recorder.trace;
        is_taken = take(follower, visible->moves.items, visible->moves.count);
        ARRAY_PUSH(&follower->early, visible->step);
        // Before any other thread exists, a write comes with its flush.
        if (is_taken && visible->step.kind == STEP_WRITE &&
            trace->steps.items[trace->steps.count - 1].kind == STEP_FLUSH)
            ARRAY_PUSH(&follower->early,
                       step_described(
                           thread, STEP_FLUSH,
                           (Description){.location = duplicate_string(visible->step.location)}));
        visible->step = (Step){0};
    }
    visible_steps_release(&steps);
    return is_taken;
}

// Destroying a barrier or a condition waits for the woken threads to leave it. A saved trace may
// have their wake-ups later, or not at all.
static bool let_woken_thread_leave(Follower *follower, uint32_t waiter) {
    const World *world = schedule_world(&follower->schedule);
    const Operation wait = *world_operation(world, waiter);
    if (operation_only_peeks(&wait)) return follower_linger(follower, waiter);
    // Of the hidden waits, only this one takes nothing.
    if ((wait.flags & FLAG_HIDDEN) == 0 || wait.kind != OPERATION_UPDATE ||
        wait.detail != UPDATE_AWAIT_CLEAR || wait.operand != 0)
        return false;
    for (uint32_t thread = 0; thread < world->thread_count; thread++) {
        const Operation *next = world_operation(world, thread);
        if (thread == waiter) continue;
        if ((next->flags & FLAG_HIDDEN) != 0 && follower_linger(follower, thread)) return true;
        if (next->kind != OPERATION_UPDATE || next->detail < UPDATE_AWAKE ||
            wait.address - next->address > WORD_SIZE)
            continue;
        VisibleSteps steps = {0};
        visible_steps_find(&steps, world, thread);
        const bool is_taken = steps.count > 0 && take(follower, steps.items[0].moves.items,
                                                      steps.items[0].moves.count);
        if (is_taken) {
            ARRAY_PUSH(&follower->early, steps.items[0].step);
            steps.items[0].step = (Step){0};
        }
        visible_steps_release(&steps);
        if (is_taken) return true;
    }
    return false;
}

static bool was_taken_early(Follower *follower, const Step *saved) {
    for (size_t index = 0; saved->location != NULL && index < follower->early.count; index++) {
        Step *early = &follower->early.items[index];
        if (early->thread != saved->thread || early->kind != saved->kind ||
            strcmp(early->location, saved->location) != 0)
            continue;
        step_release(early);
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
    default: return operation->kind == OPERATION_FAIL;
    }
}

// Internal steps belong to one release of the checker, so a saved one is only a hint.
static void follow_hint(Follower *follower, uint32_t thread, const Step *saved) {
    const World *world = schedule_world(&follower->schedule);
    const Operation *operation = world_operation(world, thread);
    const bool flushes = saved->kind == STEP_INTERNAL_FLUSH;
    if (saved->kind == STEP_DOORWAY)
        take_unlisted(follower, thread, STEP_START);
    else if (flushes ? visible_step_has_internal_flush(world, thread)
                     : (operation->flags & FLAG_HIDDEN) != 0)
        take(follower, &(Move){(uint8_t)thread, flushes, (uint16_t)saved->alternative}, 1);
}

static bool follow_step(Follower *follower, uint32_t thread, const Step *saved) {
    const World *world = schedule_world(&follower->schedule);
    if (saved->kind == STEP_FOLD) {
        const bool is_taken = schedule_fold(&follower->schedule, thread, saved->length);
        follower->has_failed = !schedule_inspect(&follower->schedule, follower->error);
        return is_taken && can_go_on(follower);
    }
    if (saved->kind >= STEP_INTERNAL && saved->kind <= STEP_DOORWAY) {
        follow_hint(follower, thread, saved);
        return can_go_on(follower);
    }
    const bool is_done = follower->has_flushed_alone && saved->kind == STEP_FLUSH;
    follower->has_flushed_alone = false;
    if (is_done) return true;
    for (size_t count = 0; count < MOST_UNLISTED_STEPS && can_go_on(follower); count++) {
        if (step_is_move(saved->kind) ? take_saved(follower, thread, saved)
                                      : is_at_marker(world_operation(world, thread), saved->kind))
            return true;
        if (was_taken_early(follower, saved)) return true;
        if (saved->kind != STEP_FLUSH && take_unlisted(follower, thread, STEP_KIND_COUNT)) continue;
        if (!can_go_on(follower) ||
            !(take_early(follower, thread) || let_woken_thread_leave(follower, thread)))
            break;
    }
    return can_go_on(follower) &&
           (writes_own_stack(saved) ||
            (saved->kind == STEP_FENCE && world_operation(world, thread)->kind != OPERATION_FENCE));
}

// Others may depend on bookkeeping, such as that of free(), which the file does not list.
static void catch_up(Follower *follower, uint32_t thread) {
    const World *world = schedule_world(&follower->schedule);
    for (size_t count = 0; count < MOST_UNLISTED_STEPS; count++)
        if (follower->lists[STEP_INTERNAL] || !can_go_on(follower) ||
            !operation_may_write(world_operation(world, thread)) ||
            !take_unlisted(follower, thread, STEP_INTERNAL))
            return;
}

static void append_standstill(Text *text, const World *world, uint32_t thread) {
    const Operation operation = *world_operation(world, thread);
    char *phase = state_phase(world, thread);
    char *buffer = state_own_memory(world, thread);
    if (operation_is_final(&operation) || operation.phase == PHASE_IDLE)
        text_format(text, "cannot step (%s)", phase);
    else if (*buffer != '\0')
        text_format(text, "%s waits for the store buffer (%s)",
                    operation.kind == OPERATION_FENCE ? "a fence" : "an atomic step", buffer);
    else
        text_append(text, "blocked");
    release(buffer);
    release(phase);
}

static char *describe_instead(const World *world, uint32_t thread, const Step *saved) {
    if (thread >= world->thread_count) return duplicate_string("there is no such thread");
    const bool flushes = saved->kind == STEP_FLUSH;
    VisibleSteps steps = {0};
    visible_steps_find(&steps, world, thread);
    const Step *step = NULL;
    for (size_t index = steps.count; index-- > 0;)
        if ((steps.items[index].step.kind == STEP_FLUSH) == flushes &&
            !steps.items[index].step.is_spurious)
            step = &steps.items[index].step;
    Text text = {0};
    Position next = state_position(world, thread);
    const Position *position = step != NULL ? &step->position : &next;
    if (step != NULL) {
        char *action = visible_step_action(step);
        text_append(&text, action);
        release(action);
        if (saved->is_stale) text_append(&text, ", which can no longer miss the newer write");
    } else if (flushes) {
        text_append(&text, "its store buffer is empty");
    } else {
        append_standstill(&text, world, thread);
    }
    if (!flushes && position->file != NULL)
        text_format(&text, ", at %s:%u", position->file, position->line);
    release(next.file);
    visible_steps_release(&steps);
    return text_take(&text);
}

bool follower_follow(Follower *follower, size_t first, size_t end) {
    const World *world = schedule_world(&follower->schedule);
    for (size_t index = first; index < end && can_go_on(follower); index++) {
        const Step *saved = &follower->matching.saved->steps.items[index];
        const uint32_t thread = matching_thread(&follower->matching, saved->thread);
        if (thread < world->thread_count && follow_step(follower, thread, saved)) {
            catch_up(follower, thread);
            continue;
        }
        if (!can_go_on(follower)) break;
        follower->departure = index;
        follower->instead = describe_instead(world, thread, saved);
        return false;
    }
    return can_go_on(follower);
}
