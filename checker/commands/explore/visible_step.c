// Internal steps are put off until the step that they lead to, so that a test that a block is still
// allocated is made as late as the access. An internal write that ends its line of source, as in
// free(), is a visible step by itself: other threads may come between it and the next line.
#include "commands/explore/visible_step.h"

#include "base/text.h"
#include "engine/result/trace_facts.h"
#include "engine/simulator/recorder.h"
#include "report/view/step_words.h"

// A loop may do nothing but bookkeeping, and may choose each time round.
enum { MOST_INTERNAL_MOVES = 64, MOST_INTERNAL_CHOICES = 8 };

typedef struct Walk {
    VisibleSteps *steps;
    uint8_t thread;
    Path moves;
    uint32_t choices;
} Walk;

bool visible_step_has_internal_flush(const World *world, uint32_t thread) {
    const DelayedWrite *writes = NULL;
    return world_delayed_writes(world, thread, &writes) > 0 &&
           (writes[0].flags & FLAG_HIDDEN) != 0 && (world_held_back(world) >> thread & 1) == 0;
}

Step visible_step_describe_flush(const World *world, uint32_t thread) {
    const DelayedWrite *writes = NULL;
    world_delayed_writes(world, thread, &writes);
    Value value;
    Step step =
        step_described(thread, STEP_FLUSH,
                       memory_describe_write(&world->memory, world->locals, writes[0], &value));
    step.value = value;
    return step;
}

static void add_visible_step(Walk *walk, Step step) {
    VisibleStep visible = {.step = step};
    ARRAY_APPEND(&visible.moves, &walk->moves);
    ARRAY_PUSH(walk->steps, visible);
}

static void drain_internal(Walk *walk, World *world) {
    const Move flush = {walk->thread, true, 0};
    while (visible_step_has_internal_flush(world, walk->thread)) {
        world_take(world, flush);
        ARRAY_PUSH(&walk->moves, flush);
    }
}

static bool is_observable(const Operation *operation) {
    return operation_may_write(operation) && (operation->flags & FLAG_ALONE) == 0;
}

static bool ends_visible_step(const Walk *walk, const Operation *done, const Operation *next) {
    return operation_is_final(next) || next->phase != done->phase ||
           (done->flags & ~next->flags & FLAG_IN_SECTION) != 0 ||
           (is_observable(done) && next->site != done->site) ||
           walk->moves.count >= MOST_INTERNAL_MOVES || walk->choices >= MOST_INTERNAL_CHOICES;
}

static bool has_shown_write(const World *world, uint32_t thread) {
    const DelayedWrite *writes = NULL;
    for (size_t index = world_delayed_writes(world, thread, &writes); index-- > 0;)
        if ((writes[index].flags & FLAG_HIDDEN) == 0) return true;
    return false;
}

static void walk_on(Walk *walk, const World *from);

// NOLINTNEXTLINE(misc-no-recursion): no deeper than MOST_INTERNAL_MOVES
static void walk_past(Walk *walk, const World *world, Move move, Step step) {
    const Operation done = *world_operation(world, move.thread);
    const size_t known = walk->steps->count;
    World after = {0};
    world_copy(&after, world);
    world_take(&after, move);
    const bool ends = ends_visible_step(walk, &done, world_operation(&after, move.thread));
    walk->choices += done.kind == OPERATION_CHOOSE;
    if (!ends) walk_on(walk, &after);
    walk->choices -= done.kind == OPERATION_CHOOSE;
    // If the thread blocks after a write, others may be waiting for that write. One that only
    // waits for a flush can make it after that.
    if (ends || (walk->steps->count == known && operation_may_write(&done) &&
                 !has_shown_write(&after, move.thread)))
        add_visible_step(walk, step);
    else
        step_release(&step);
    world_release(&after);
}

// NOLINTNEXTLINE(misc-no-recursion): as above
static void walk_on(Walk *walk, const World *from) {
    const size_t length = walk->moves.count;
    const Operation operation = *world_operation(from, walk->thread);
    World world = {0};
    world_copy(&world, from);
    if (operation_drains(&operation)) drain_internal(walk, &world);
    const uint32_t count = world_alternatives(&world, walk->thread);
    for (uint32_t alternative = 0; alternative < count; alternative++) {
        const Move move = {walk->thread, false, (uint16_t)alternative};
        const Effect effect = world_preview(&world, move);
        if (!effect.is_enabled) continue;
        const Step step = recorder_describe(&world, move, &effect);
        ARRAY_PUSH(&walk->moves, move);
        if (step.kind == STEP_INTERNAL)
            walk_past(walk, &world, move, step);
        else
            add_visible_step(walk, step);
        walk->moves.count--;
    }
    walk->moves.count = length;
    world_release(&world);
}

void visible_steps_find(VisibleSteps *steps, const World *world, uint32_t thread) {
    Walk walk = {.steps = steps, .thread = (uint8_t)thread};
    walk_on(&walk, world);
    World drained = {0};
    world_copy(&drained, world);
    drain_internal(&walk, &drained);
    if (world_preview(&drained, (Move){walk.thread, true, 0}).is_enabled) {
        ARRAY_PUSH(&walk.moves, (Move){walk.thread, true, 0});
        add_visible_step(&walk, visible_step_describe_flush(&drained, thread));
    }
    world_release(&drained);
    ARRAY_RELEASE(&walk.moves);
}

void visible_steps_release(VisibleSteps *steps) {
    for (size_t index = 0; index < steps->count; index++) {
        ARRAY_RELEASE(&steps->items[index].moves);
        step_release(&steps->items[index].step);
    }
    ARRAY_RELEASE(steps);
}

bool visible_step_continues(const Step *step, const Step *previous) {
    return step->within != NULL && step->within == previous->within &&
           step->thread == previous->thread && step->position.line == previous->position.line &&
           (step->kind == STEP_FLUSH) == (previous->kind == STEP_FLUSH);
}

const char *visible_step_action(const Step *step) {
    if (step->kind == STEP_INTERNAL) return "go on, with no access that shows";
    Text text = {0};
    text_format(&text, "%s%s", step_action(step), step->is_spurious ? ", spuriously" : "");
    if (step->is_stale)
        text_format(&text, ", %s %u newer write%s", step_is_store(step) ? "behind" : "missing",
                    step->alternative / 2, plural(step->alternative / 2));
    return intern_owned(text_take(&text));
}
