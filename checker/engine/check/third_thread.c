// Many locks are meant for two threads and do not say so, and those must not be failed for a third.
// A lock can serve three if it compiles for three, and either ignores `me` or depends on THREADS
// for more than the size of an array. Both are told by whether two threads do the same under one
// fixed schedule in the build for three, with their own numbers and with others; and failing that,
// by the preprocessed text. This only picks what is checked, and the result says what was.
#include "engine/check/third_thread.h"

#include <string.h>

#include "base/limits.h"
#include "engine/check/budgets.h"
#include "engine/check/check.h"
#include "engine/result/verdict.h"
#include "engine/simulator/walk.h"
#include "frontend/compiled/compiled.h"
#include "frontend/instrument/translation.h"
#include "frontend/source/lines.h"

typedef struct Sample {
    World world;
    Text steps; // one to a line
    Random random;
    Random seeds;
} Sample;

// By names, since addresses depend on the sizes of arrays.
static void append_step(Text *steps, const World *world, Move move, const Effect *effect) {
    Machine *machine = world->machine;
    const Operation operation = *world_operation(world, move.thread);
    const Description step = machine_describe(machine, world->locals, &operation);
    text_format(steps, "%u %u %u %s", move.thread, operation.kind, step.position.line,
                or_unknown(step.location));
    if (effect->stores && (operation.flags & FLAG_HIDDEN) == 0) {
        const Value value =
            machine->methods->describe_value(machine, world->locals, &operation, effect->stored);
        text_format(steps, " = %s", or_unknown(value.text));
    }
    text_append_char(steps, '\n');
}

static Reply note_move(void *context, Move move, const Effect *effect) {
    Sample *sample = context;
    append_step(&sample->steps, &sample->world, move, effect);
    world_advance(&sample->world, move, effect, FUEL_FULL);
    // A wake has more alternatives among three threads, and so draws more numbers. Each move is
    // seeded afresh, so that this does not part the schedules of two builds.
    sample->random = (Random){random_below(&sample->seeds, UINT32_MAX)};
    return sample->world.cost < STEPS_OF_A_SAMPLE_RUN ? REPLY_GO_ON : REPLY_STOP;
}

// What the first two threads do. A turn is four steps on average, so they both meet and run alone.
static Text sample_run(Machine *machine) {
    Sample sample = {0};
    world_start(&sample.world, machine, memory_model_strongest());
    const Habits habits = {.idlers = UINT64_MAX << 2, .stay_weight = 3 * STEP_WEIGHT};
    walk_at_random(&(Walker){&sample.world, habits, &sample.random, note_move, &sample}, SIZE_MAX);
    world_release(&sample.world);
    return sample.steps;
}

// One may be the shorter, if its threads compute more between their steps. It releases `other`.
static bool goes_alike(const Text *one, Text other) {
    const size_t length = one->count < other.count ? one->count : other.count;
    const bool is_alike = strncmp(text_string(one), text_string(&other), length) == 0;
    text_release(&other);
    return is_alike;
}

// `usual` is the sample run of the build for two.
static bool runs_as_if_it_serves_three(Machine *machine, const Text *usual) {
    const bool depends_on_threads = !goes_alike(usual, sample_run(machine));
    compiled_shift_numbers(true);
    const bool does = depends_on_threads || goes_alike(usual, sample_run(machine));
    compiled_shift_numbers(false);
    return does;
}

// A mask or a limit that is made of THREADS may change nothing while only two threads run.
static bool computes_with_threads(const Source *source, BuildOptions options) {
    Text texts[2] = {{0}};
    Error error = {0};
    bool ok = true;
    for (options.threads = 2; ok && options.threads <= 3; options.threads++)
        ok = translation_show(source, &options, &texts[options.threads - 2], &error);
    const bool does =
        ok && lines_differ_outside_brackets(text_string(&texts[0]), text_string(&texts[1]));
    error_release(&error);
    text_release(&texts[0]);
    text_release(&texts[1]);
    return does;
}

// NULL if the lock cannot serve three threads.
static Machine *open_for_three(Machine **pair, const Source *source, const CheckOptions *options) {
    Text usual = sample_run(*pair);
    compiled_close(*pair);
    *pair = NULL;
    Error refusal = {0};
    Machine *machine = compiled_open(source, &options->build, options->rounds, &refusal);
    error_release(&refusal);
    if (machine != NULL && !runs_as_if_it_serves_three(machine, &usual) &&
        !computes_with_threads(source, options->build)) {
        compiled_close(machine);
        machine = NULL;
    }
    text_release(&usual);
    return machine;
}

static CheckOptions with_three_threads(const CheckOptions *options) {
    CheckOptions three = *options;
    three.build.threads = 3;
    three.build.has_default_threads = false;
    return three;
}

bool third_thread_is_due(Machine **machine, const Source *source, const CheckOptions *options) {
    if (!options->build.has_default_threads || (*machine)->is_program) return false;
    const CheckOptions three = with_three_threads(options);
    Machine *wider = open_for_three(machine, source, &three);
    const bool is_due = wider != NULL;
    compiled_close(wider);
    return is_due;
}

static bool was_cut_short(const Result *result) {
    for (const Run *run = result->runs; run < result->runs + result->run_count; run++)
        if (bounds_include_kind(&run->bounds, BOUND_DEPTH)) return true;
    return false;
}

// Three threads are covered only if they are as well as two.
static ThirdThread outcome_of(const Result *three, const Result *two) {
    const Conclusion conclusion = result_conclusion(three);
    if (conclusion == CONCLUSION_VIOLATED) return THIRD_THREAD_FAILS;
    return conclusion <= result_conclusion(two) && !was_cut_short(three) ? THIRD_THREAD_PASSES
                                                                         : THIRD_THREAD_UNDECIDED;
}

static CheckOptions options_for_three(const CheckOptions *options, const Result *result) {
    CheckOptions three = with_three_threads(options);
    three.most_states = STATES_WITH_A_THIRD_THREAD;
    three.omitted_stages |= STAGE_LONG_ALARMS;
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        if (!result_property_decides(result, property)) three.left_out |= PROPERTY_BIT(property);
    return three;
}

static void take_assumptions(Result *result, const Result *three) {
    for (Run *run = result->runs; run < result->runs + result->run_count; run++) {
        const Run *wider = result_run_under(three, run->memory);
        for (size_t index = 0; wider != NULL && index < wider->assumptions.count; index++)
            assumptions_add(&run->assumptions, wider->assumptions.items[index]);
    }
}

// What is refused with three threads takes nothing from the proof for two.
static bool check_three(Machine *machine, const CheckOptions *options, Result *result,
                        Error *error) {
    Result three;
    if (!check_machine(machine, result->file, options, &three, error)) {
        if (error->kind == ERROR_INTERNAL) return false;
        result->third_thread = THIRD_THREAD_UNDECIDED;
        result_warn(result, "three threads could not be checked: %s", error->message);
        error_release(error);
        return true;
    }
    result->third_thread = three.third_thread = outcome_of(&three, result);
    if (three.third_thread == THIRD_THREAD_FAILS) {
        result_release(result);
        *result = three;
    } else {
        if (three.third_thread == THIRD_THREAD_PASSES) take_assumptions(result, &three);
        result_release(&three);
    }
    return true;
}

bool third_thread_check(Machine **machine, const Source *source, const CheckOptions *options,
                        Result *result, Error *error) {
    if (!options->build.has_default_threads || result->is_program ||
        result_exit_code(result) != EXIT_NOTHING_FOUND)
        return true;
    limits_share_time(1);
    const CheckOptions three = options_for_three(options, result);
    Machine *wider = open_for_three(machine, source, &three);
    const bool ok = wider == NULL || check_three(wider, &three, result, error);
    compiled_close(wider);
    if (result->third_thread == THIRD_THREAD_NOT_TRIED && limits_reached())
        result->third_thread = THIRD_THREAD_UNDECIDED;
    if (result->third_thread == THIRD_THREAD_UNDECIDED && limits_stop_reason() == STOP_INTERRUPT)
        result->third_thread = THIRD_THREAD_INTERRUPTED;
    return ok;
}
