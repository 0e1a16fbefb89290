#include "engine/check/chance.h"

#include "engine/check/budgets.h"
#include "engine/memory/models.h"
#include "engine/simulator/walk.h"
#include "guest/stepping/samples.h"
#include "guest/stepping/traits.h"

typedef ARRAY(uint16_t) Draws; // of one thread: the alternatives that it took

// A run under another schedule, in which each thread draws what it did in the trace.
typedef struct Control {
    World world;
    const Draws *draws;
    size_t taken[MAX_THREADS];
    bool exits;
    bool fails;
    bool crashes;
} Control;

// A crash that some number causes is a fault whatever the seed.
static bool is_verdict_on_a_result(const Operation *failure) {
    return failure->detail == FAILURE_ASSERTION || failure->detail == FAILURE_ABORT ||
           failure->detail == FAILURE_ERROR_REACHED || failure->detail == FAILURE_EXIT_STATUS;
}

static Reply repeat_draws(void *context, Move move, const Effect *effect) {
    Control *control = context;
    World *world = &control->world;
    const Draws *draws = &control->draws[move.thread];
    size_t *taken = &control->taken[move.thread];
    if (!move.is_flush && operation_samples_rand(world_operation(world, move.thread)) &&
        *taken < draws->count) {
        move.alternative = draws->items[(*taken)++];
        world_take(world, move);
    } else {
        world_advance(world, move, effect, FUEL_FULL);
    }
    const Operation *next = world_operation(world, move.thread);
    control->exits = next->kind == OPERATION_EXIT;
    control->fails = next->kind == OPERATION_FAIL && is_verdict_on_a_result(next);
    control->crashes = next->kind == OPERATION_FAIL && !control->fails;
    return control->exits || next->kind == OPERATION_FAIL ? REPLY_STOP : REPLY_GO_ON;
}

static bool some_control_clears_samples(Machine *machine, const Draws *draws, size_t length) {
    Random random = {0};
    bool does = false;
    for (uint32_t count = 0; !does && count < CONTROL_RUNS; count++) {
        Control control = {.draws = draws};
        world_start(&control.world, machine, memory_model_strongest());
        // Every run is fair, so one that goes on and on has got past the failure.
        const Habits habits = {.stay_weight = (uint32_t)STEP_WEIGHT << count % 8};
        const WalkEnd end = walk_at_random(
            &(Walker){&control.world, habits, &random, repeat_draws, &control}, length);
        does = control.exits || control.crashes || end == WALK_AT_LENGTH ||
               (end == WALK_AT_STANDSTILL && world_pending_threads(&control.world) == 0);
        world_release(&control.world);
    }
    return does;
}

// A long run with a fold has had a control of its own; see schedules.c.
static bool is_due_to_samples(Machine *machine, const Trace *trace) {
    Draws draws[MAX_THREADS] = {{0}};
    size_t count = 0;
    bool has_fold = false;
    for (const Step *step = trace->steps.items; step != ARRAY_END(&trace->steps); step++) {
        has_fold |= step->kind == STEP_FOLD;
        if (!step->samples_rand) continue;
        ARRAY_PUSH(&draws[step->thread], (uint16_t)step->alternative);
        count++;
    }
    const bool is_due = count > 0 && !has_fold &&
                        (count > MOST_SAMPLES_OF_A_FAILURE ||
                         !some_control_clears_samples(
                             machine, draws, STEPS_OF_A_CONTROL_RUN + 8 * trace->steps.count));
    for (uint32_t thread = 0; thread < MAX_THREADS; thread++) ARRAY_RELEASE(&draws[thread]);
    return is_due;
}

bool chance_is_to_blame(Machine *machine, const TraceRecord *record) {
    if (!machine->is_program ||
        (record->property != PROPERTY_ASSERTIONS && record->property != PROPERTY_DEADLOCK_FREEDOM))
        return false;
    const bool heeded_orders = machine->heeds_orders;
    const bool delayed_writes = machine->delays_writes;
    const bool is = is_due_to_samples(machine, record->trace);
    machine->heeds_orders = heeded_orders;
    machine->delays_writes = delayed_writes;
    return is;
}

bool chance_follows_seeds(const Machine *machine) {
    const Extensions *made = machine->extended_by;
    for (const Extension *extension = made->items; extension != ARRAY_END(made); extension++)
        if (extension->kind == EXTENSION_SHARED_STACK &&
            extension->offset == map_offset(trait_address(0, TRAIT_FOLLOWS_SEEDS)))
            return true;
    return false;
}

bool chance_follow_seeds(Machine *machine, Error *error) {
    if (chance_follows_seeds(machine)) return true;
    const Operation request = {.kind = OPERATION_EXTEND,
                               .detail = EXTENSION_SHARED_STACK,
                               .address = trait_address(0, TRAIT_FOLLOWS_SEEDS)};
    return machine->methods->extend(machine, 0, &request, error);
}
