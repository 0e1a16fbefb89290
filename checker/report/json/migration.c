// Such a result lists no extensions, and no turns of its folds. One with
// neither "strict" nor "n" may be of the first release, which also left out -n, spelled some values
// and calls in another way, and let a barrier or a condition be destroyed sooner.
#include "report/json/migration.h"

#include "base/limits.h"

#include <stdlib.h>
#include <string.h>

// The rule by which they ran a fold. It is part of the format, whatever the engine does now.
enum { STEPS_BEFORE_YIELDING = 100, WRITES_REMEMBERED = 8 };

typedef struct Spinning {
    uint32_t steps; // since the thread last wrote something new
    uint32_t write_count;
    Turn writes[WRITES_REMEMBERED];
} Spinning;

static bool yields_after(Spinning *spinning, const Turn *turn) {
    if (turn->length == 0) return turn->operation.kind == OPERATION_ROUND;
    bool is_new = turn->stores && (turn->operation.flags & FLAG_CALL) == 0;
    for (const Turn *write = spinning->writes; write < spinning->writes + WRITES_REMEMBERED;
         write++)
        is_new &=
            write->operation.address != turn->operation.address || write->stored != turn->stored;
    if (is_new) spinning->writes[spinning->write_count++ % WRITES_REMEMBERED] = *turn;
    spinning->steps = is_new ? 0 : spinning->steps + 1;
    return spinning->steps >= STEPS_BEFORE_YIELDING;
}

Stints migration_fold_stints(const Step *fold, const World *start) {
    Stints stints = {0};
    ARRAY_APPEND(&stints, &fold->stints);
    if (stints.count > 0) return stints;
    World world = {0};
    world_copy(&world, start);
    world_detach(&world, DEAD_BYTES_LEFT);
    Spinning spinning = {0};
    uint32_t thread = fold->thread;
    uint32_t fruitless = 0;
    for (uint64_t length = 0;
         length < fold->length && fruitless++ < MOST_TURNS_WITHOUT_LENGTH && !limits_reached();) {
        Turn turn = {0};
        const bool has_moved = turn_take(&world, thread, &turn);
        if (has_moved) stints_add(&stints, &turn);
        length += turn.length;
        if (turn.length > 0) fruitless = 0;
        if (has_moved && !yields_after(&spinning, &turn)) continue;
        thread = (thread + 1) % world.thread_count;
        spinning = (Spinning){0};
    }
    world_release(&world);
    return stints;
}

// The first call that names a thread creates it. A number that the trace has no use for goes to a
// child that is never made.
static void number_threads(Trace *trace) {
    static const char prefix[] = "thread ";
    const Extension unborn = {EXTENSION_THREAD, .ordinal = UINT8_MAX};
    uint8_t children[MAX_THREADS] = {0};
    for (size_t index = 0; index < trace->steps.count; index++) {
        const Step *step = &trace->steps.items[index];
        if (step->kind != STEP_CALL || !string_starts_with(or_unknown(step->location), prefix))
            continue;
        const unsigned long child = strtoul(step->location + strlen(prefix), NULL, 10);
        if (child == 0 || child >= MAX_THREADS) continue;
        while (trace->extensions.count < child) ARRAY_PUSH(&trace->extensions, unborn);
        Extension *extension = &trace->extensions.items[child - 1];
        if (extension->ordinal != unborn.ordinal) continue;
        extension->parent = (uint8_t)step->thread;
        extension->ordinal = children[step->thread]++;
    }
}

// With `from` past the last step, a new step of the thread is put there instead.
static void move_step_back(Trace *trace, size_t from, size_t to, uint32_t thread, StepKind kind) {
    if (from == trace->steps.count)
        ARRAY_PUSH(&trace->steps, step_described(thread, kind, (Description){0}));
    Step *steps = trace->steps.items;
    const Step moved = steps[from];
    memmove(&steps[to + 1], &steps[to], (from - to) * sizeof *steps);
    steps[to] = moved;
    if (trace->cycle_start >= to && trace->cycle_start < from) trace->cycle_start++;
}

static bool is_call_on(const Step *step, uint32_t thread, const char *object, const char *ending) {
    return step->kind == STEP_CALL && step->thread == thread &&
           strcmp(or_unknown(step->location), object) == 0 &&
           string_ends_with(or_unknown(step->note), ending);
}

// A destroy now waits for the woken threads to leave, so their wake-ups are put just after it.
static void wake_after_destroy(Trace *trace, size_t destroy, uint32_t thread) {
    const char *object = trace->steps.items[destroy].location;
    bool sleeps = false;
    size_t index = 0;
    for (; index < trace->steps.count; index++) {
        const Step *step = &trace->steps.items[index];
        if (index < destroy && is_call_on(step, thread, object, "(begins to wait)")) sleeps = true;
        if (!is_call_on(step, thread, object, "(wake-up)")) continue;
        if (index > destroy) break;
        sleeps = false;
    }
    if (!sleeps) return;
    move_step_back(trace, index, destroy + 1, thread, STEP_CALL);
    // It counts itself out, after testing that an object which can die is still alive.
    const bool can_die = string_starts_with(object, "heap") || string_starts_with(object, "thread");
    for (int left = can_die ? 2 : 1; left > 0; left--)
        move_step_back(trace, trace->steps.count, destroy + 2, thread, STEP_INTERNAL);
}

// A destroy that fails waits for nobody.
static bool destroys(const Trace *trace, size_t index) {
    const Step *step = &trace->steps.items[index];
    return step->location != NULL && string_ends_with(or_unknown(step->note), "_destroy") &&
           index + 1 < trace->steps.count && step[1].kind != STEP_FAIL;
}

static bool is_of_first_release(const Json *root) {
    return json_member(root, "source_digest") == NULL && json_member(root, "strict") == NULL &&
           json_member(root, "n") == NULL;
}

// Most programs that use THREADS make that many, besides main().
uint32_t migration_default_n(const Json *root, uint32_t threads, bool is_program) {
    if (!is_program || !is_of_first_release(root)) return threads;
    return threads > 2 ? threads - 1 : 2;
}

void migration_apply(const Json *root, Trace *trace) {
    if (json_member(root, "source_digest") != NULL) return;
    if (trace->extensions.count == 0) number_threads(trace);
    if (!is_of_first_release(root)) return;
    // Addresses, handles and streams were other numbers, and a futex's wait and wake had one name.
    trace->has_loose_values = true;
    for (size_t index = 0; index < trace->steps.count; index++)
        for (uint32_t thread = 0; thread < MAX_THREADS && destroys(trace, index); thread++)
            wake_after_destroy(trace, index, thread);
}
