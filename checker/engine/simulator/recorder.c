#include "engine/simulator/recorder.h"

#include "base/text.h"
#include "engine/result/flag_words.h"
#include "guest/address_map.h"
#include "guest/stepping/samples.h"

#include <string.h>

static Step blank_step(uint32_t thread, StepKind kind) {
    return step_described(thread, kind, (Description){0});
}

static Step described_step(const World *world, uint32_t thread, StepKind kind,
                           const Operation *operation) {
    Machine *machine = world->machine;
    Step step = step_described(thread, kind, machine_describe(machine, world->locals, operation));
    if (machine->methods->calls != NULL && step.position.file != NULL)
        step.calls = machine->methods->calls(machine, world->locals[thread]);
    step.calls.shown = calls_own_frame(&step.calls);
    return step;
}

static void note_way(Step *step, const Machine *machine, Way way) {
    step->has_way = way != WAY_LOCK || machine->acquire_names[WAY_READ] != NULL;
    step->way = way;
    const bool acquires = step->kind == STEP_START || way == WAY_TRY;
    const char *name = acquires ? machine->acquire_names[way] : machine->release_names[way];
    if (step->kind != STEP_ENTER && name != NULL && strcmp(name, acquires ? "lock" : "unlock") != 0)
        step->note = intern(name);
}

static void add_way_marker(Recorder *recorder, uint32_t thread, StepKind kind, Way way) {
    Step step = blank_step(thread, kind);
    note_way(&step, recorder->world.machine, way);
    ARRAY_PUSH(&recorder->trace->steps, step);
}

static void add_marker(Recorder *recorder, uint32_t thread, StepKind kind) {
    const Machine *machine = recorder->world.machine;
    Step step = kind == STEP_FAIL ? described_step(&recorder->world, thread, kind,
                                                   world_operation(&recorder->world, thread))
                                  : blank_step(thread, kind);
    if (kind == STEP_DOORWAY) step.position = machine->methods->doorway_position(machine);
    ARRAY_PUSH(&recorder->trace->steps, step);
}

static void add_markers(Recorder *recorder, Move move, const Operation *done) {
    const uint32_t thread = move.thread;
    const Operation *next = world_operation(&recorder->world, thread);
    const bool started = done->kind == OPERATION_START;
    if (next->phase != done->phase || started) {
        if (next->phase == PHASE_WAITING) add_marker(recorder, thread, STEP_DOORWAY);
        if (next->phase == PHASE_CRITICAL)
            add_way_marker(recorder, thread, STEP_ENTER, (Way)next->way);
        if (next->phase == PHASE_IDLE && !operation_idles(next))
            add_way_marker(recorder, thread, STEP_IDLE,
                           (Way)(started ? move.alternative : done->way));
        if (next->phase == PHASE_FINISHED) add_marker(recorder, thread, STEP_FINISH);
    }
    if (next->kind == OPERATION_FAIL) add_marker(recorder, thread, STEP_FAIL);
}

void recorder_start(Recorder *recorder, Machine *machine, const MemoryModel *memory) {
    Trace *trace = trace_create();
    *recorder = (Recorder){.trace = trace, .history.trace = trace};
    if (machine->extended_by != NULL) ARRAY_APPEND(&trace->extensions, machine->extended_by);
    world_start(&recorder->world, machine, memory);
    if (world_operation(&recorder->world, 0)->kind == OPERATION_FAIL)
        add_marker(recorder, 0, STEP_FAIL);
}

void recorder_release(Recorder *recorder) {
    history_release(&recorder->history);
    ARRAY_RELEASE(&recorder->folded);
    ARRAY_RELEASE(&recorder->acts);
    ARRAY_RELEASE(&recorder->act_steps);
    world_release(&recorder->world);
    trace_destroy(recorder->trace);
    recorder->trace = NULL;
}

static void add_flush(Recorder *recorder, size_t source) {
    const Step write = recorder->trace->steps.items[source];
    Step flush =
        blank_step(write.thread, write.kind == STEP_WRITE ? STEP_FLUSH : STEP_INTERNAL_FLUSH);
    flush.position = write.position;
    flush.within = write.within;
    flush.location = write.location;
    flush.address = write.address;
    flush.size = write.size;
    flush.calls = calls_copy(&write.calls);
    flush.value = write.value;
    flush.source = source;
    ARRAY_PUSH(&recorder->trace->steps, flush);
    ARRAY_PUSH(&recorder->history.visible, source);
}

static void link_read(const Recorder *recorder, Step *read, uint64_t value) {
    const Memory *memory = &recorder->world.memory;
    if (memory->model->wording.link_read == NULL) return;
    memory->model->wording.link_read(&recorder->history, memory, read, value);
    if (read->source != NO_STEP && recorder->trace->steps.items[read->source].kind == STEP_INTERNAL)
        read->source = NO_STEP;
    recorder_link_to_fold(recorder, read, recorder->trace->steps.count);
}

static StepKind kind_of(const Operation *operation) {
    static const StepKind kinds[] = {
        [OPERATION_START] = STEP_START,   [OPERATION_LEAVE] = STEP_LEAVE,
        [OPERATION_READ] = STEP_READ,     [OPERATION_WRITE] = STEP_WRITE,
        [OPERATION_UPDATE] = STEP_UPDATE, [OPERATION_FENCE] = STEP_FENCE,
        [OPERATION_CHOOSE] = STEP_CHOOSE, [OPERATION_CLOCK] = STEP_CALL,
        [OPERATION_ROUND] = STEP_ROUND};
    if ((operation->flags & FLAG_HIDDEN) != 0) return STEP_INTERNAL;
    return (operation->flags & FLAG_CALL) != 0 ? STEP_CALL : kinds[operation->kind];
}

static Value value_of(const World *world, const Operation *operation, uint64_t bits) {
    Machine *machine = world->machine;
    return machine->methods->describe_value(machine, world->locals, operation, bits);
}

// A stack or a heap block starts with no value that a program may rely on.
static Value value_overwritten(const World *world, const Operation *write) {
    uint32_t owner = 0;
    HeapPlace place;
    if (stack_owner(write->address, &owner) || heap_place_of(write->address, &place))
        return (Value){0};
    const Content word = memory_word(&world->memory, write->address);
    return value_of(world, write, content_get(word, write->address, write->size));
}

static const char *wake_outcome(uint32_t woken) {
    if (woken == 0) return "wakes nobody";
    return intern_format("wakes %u thread%s", woken, plural(woken));
}

static const char *outcome_of(const Operation *operation, const Effect *effect, const Step *step) {
    if (operation->kind == OPERATION_CLOCK && step->alternative == CLOCK_JUMPS)
        return "an hour has passed";
    if (operation->kind != OPERATION_UPDATE || step->kind == STEP_INTERNAL) return NULL;
    const Answer answer = effect->answer;
    switch ((UpdateKind)operation->detail) {
    case UPDATE_COMPARE:
    case UPDATE_COMPARE_WEAK:
        if (step->kind == STEP_CALL) return NULL;
        return answer.value != operation->expected || step->is_spurious ? "fails" : NULL;
    case UPDATE_SLEEP_IF:
        return answer.value == operation->expected ? "sleeps" : "the value has changed";
    case UPDATE_WAKE:
        return step->note != NULL && (strstr(step->note, "destroy") != NULL || step->note[0] == '~')
                   ? NULL
                   : wake_outcome(answer.variant);
    case UPDATE_AWAKE_TIMED:
    case UPDATE_AWAKE_LATE: return answer.variant == VARIANT_TIMED_OUT ? "times out" : NULL;
    default: return NULL;
    }
}

static StepOrder order_of(const Operation *operation, const Effect *effect) {
    const uint32_t order = operation->kind == OPERATION_UPDATE && !effect->stores
                               ? operation->failure_order
                               : operation->order;
    if ((operation->flags & FLAG_PLAIN) != 0) return STEP_ORDER_PLAIN;
    return order == ORDER_SEQUENTIAL ? STEP_ORDER_SEQUENTIAL
                                     : (StepOrder)(STEP_ORDER_RELAXED + order);
}

Step recorder_describe(const World *world, Move move, const Effect *effect) {
    const Operation *operation = world_operation(world, move.thread);
    Step step = described_step(world, move.thread, kind_of(operation), operation);
    step.alternative = move.alternative;
    step.address = operation->address;
    step.size = operation->size;
    const uint32_t age = world->memory.model->histories->age(operation, move.alternative);
    step.is_stale = age > 0;
    step.samples_rand = operation_samples_rand(operation);
    step.is_spurious = operation_is_spurious(operation, move.alternative - 2 * age);
    if (world->memory.model->has_happens_before && step.kind <= STEP_FENCE)
        step.order = order_of(operation, effect);
    if (step.kind == STEP_START || step.kind == STEP_LEAVE)
        note_way(&step, world->machine,
                 (Way)(step.kind == STEP_START ? move.alternative : operation->way));
    const uint64_t found = effect->answer.value;
    if (step.kind == STEP_UPDATE) step.old = value_of(world, operation, found);
    if (step.kind <= STEP_UPDATE)
        step.value = value_of(world, operation, effect->stores ? effect->stored : found);
    if (step.kind == STEP_CHOOSE)
        step.value = (operation->flags & FLAG_SAMPLE) != 0
                         ? value_of(world, operation, move.alternative)
                         : (Value){.text = intern_format("%u", move.alternative)};
    if (step.kind == STEP_WRITE) step.overwritten = value_overwritten(world, operation);
    step.outcome = outcome_of(operation, effect, &step);
    step.is_bitwise = step.kind == STEP_UPDATE && operation->detail >= UPDATE_AND &&
                      operation->detail <= UPDATE_NAND;
    if (operation->kind == OPERATION_WRITE) step.is_buffered = world->memory.model->delays_writes;
    return step;
}

static void take_step(Recorder *recorder, Move move, const Effect *effect) {
    World *world = &recorder->world;
    const Operation operation = *world_operation(world, move.thread);
    const size_t index = recorder->trace->steps.count;
    Step step = recorder_describe(world, move, effect);
    if (step.kind == STEP_READ || step.kind == STEP_UPDATE)
        link_read(recorder, &step, effect->answer.value);
    ARRAY_PUSH(&recorder->trace->steps, step);
    ARRAY_PUSH(&recorder->history.moves, index);
    if (world_delays(world, &operation))
        ARRAY_PUSH(&recorder->history.delayed[move.thread], index);
    else if (operation.kind == OPERATION_WRITE && step.is_buffered)
        add_flush(recorder, index); // nobody else exists to see it wait
    else if (effect->stores)
        ARRAY_PUSH(&recorder->history.visible, index);
    world_take(world, move);
    add_markers(recorder, move, &operation);
}

// A leap has made the write again, with another value.
static void describe_flush_afresh(Recorder *recorder, uint32_t thread) {
    const World *world = &recorder->world;
    Step *flush = &recorder->trace->steps.items[recorder->trace->steps.count - 1];
    const DelayedWrite *writes = NULL;
    world_delayed_writes(world, thread, &writes);
    const Description write =
        memory_describe_write(&world->memory, world->locals, writes[0], &flush->value);
    if (writes[0].address != flush->address) flush->location = write.location;
    flush->address = writes[0].address;
}

bool recorder_take(Recorder *recorder, Move move) {
    const Effect effect = world_preview(&recorder->world, move);
    if (!effect.is_enabled) return false;
    const Act act = act_of(&recorder->world, move, &effect);
    if (recorder->last_leap > 0 && act_meets_old_write(&act, recorder->world.memory.model))
        return false;
    ARRAY_PUSH(&recorder->acts, act);
    ARRAY_PUSH(&recorder->act_steps, recorder->trace->steps.count);
    if (!move.is_flush) {
        take_step(recorder, move, &effect);
        return true;
    }
    size_t *steps = recorder->history.delayed[move.thread].items;
    add_flush(recorder, steps[0]);
    if (steps[0] < recorder->last_leap) describe_flush_afresh(recorder, move.thread);
    memmove(steps, steps + 1, --recorder->history.delayed[move.thread].count * sizeof *steps);
    world_commit(&recorder->world, move, &effect, NO_STATE);
    return true;
}

static ThreadStatus status_of(const World *world, uint32_t thread) {
    const Operation *operation = world_operation(world, thread);
    if (operation->kind == OPERATION_FAIL) return THREAD_FAILED;
    if (operation->kind == OPERATION_FINISH || operation->kind == OPERATION_EXIT)
        return THREAD_FINISHED;
    if (operation->phase == PHASE_IDLE && !operation_idles(operation)) return THREAD_IDLE;
    if (operation->phase == PHASE_CRITICAL) return THREAD_CRITICAL;
    const bool is_blocked =
        operation_may_block(operation) &&
        !operation_apply(operation, thread, 0, memory_word(&world->memory, operation->address))
             .is_enabled;
    return is_blocked ? THREAD_BLOCKED : THREAD_RUNNING;
}

static void choose_frames(Trace *trace) {
    ARRAY(Calls *) all = {0};
    for (size_t index = 0; index < trace->steps.count; index++)
        ARRAY_PUSH(&all, &trace->steps.items[index].calls);
    for (size_t index = 0; index < trace->threads.count; index++)
        ARRAY_PUSH(&all, &trace->threads.items[index].calls);
    calls_choose_frames(all.items, all.count);
    ARRAY_RELEASE(&all);
}

void recorder_explain(Recorder *recorder, Property property) {
    const Memory *memory = &recorder->world.memory;
    memory->model->histories->link_steps(&recorder->history, memory, property);
    Trace *trace = recorder->trace;
    for (size_t index = 0; recorder->last_leap > 0 && index < trace->steps.count; index++)
        if (trace->steps.items[index].kind == STEP_READ ||
            trace->steps.items[index].kind == STEP_UPDATE)
            recorder_link_to_fold(recorder, &trace->steps.items[index], index);
}

void recorder_note_ends(Recorder *recorder) {
    Trace *trace = recorder->trace;
    for (; trace->threads.count > 0; trace->threads.count--)
        ARRAY_RELEASE(&trace->threads.items[trace->threads.count - 1].calls.frames);
    for (uint32_t thread = 0; thread < recorder->world.thread_count; thread++) {
        const Operation operation = *world_operation(&recorder->world, thread);
        const Step next = described_step(&recorder->world, thread, STEP_READ, &operation);
        ARRAY_PUSH(&trace->threads, (ThreadEnd){status_of(&recorder->world, thread), next.position,
                                                next.location, next.note, next.calls});
    }
    choose_frames(trace);
    recorder_explain(recorder, PROPERTY_COUNT);
    flag_words_name(trace);
}

Trace *recorder_finish(Recorder *recorder) {
    recorder_note_ends(recorder);
    Trace *trace = recorder->trace;
    recorder->trace = NULL;
    recorder_release(recorder);
    return trace;
}
