// Writes a long stretch of a run down as one step.
#include "engine/simulator/recorder.h"

#include "base/limits.h"
#include "engine/result/cause_words.h"

typedef struct Stretch {
    uint64_t length;
    ThreadMask threads;
    Turn first;
    uint64_t rounds; // how often the first step was made
    Turn last_write;
    Stints stints;
} Stretch;

// What a fold comes to where writes are delayed.
typedef struct KnownFold {
    Stretch stretch;
    World end;
} KnownFold;

void known_folds_release(KnownFolds *known) {
    for (size_t index = 0; index < known->ends.count; index++) {
        ARRAY_RELEASE(&known->ends.items[index]->stretch.stints);
        world_release(&known->ends.items[index]->end);
        release(known->ends.items[index]);
    }
    ARRAY_RELEASE(&known->ends);
    interner_release(&known->starts);
}

static void add_turn(Stretch *stretch, const Turn *turn) {
    stints_add(&stretch->stints, turn);
    if (turn->length == 0) return;
    if (stretch->length == 0) stretch->first = *turn;
    stretch->length += turn->length;
    stretch->threads |= thread_mask_of(turn->thread);
    const Operation *first = &stretch->first.operation;
    stretch->rounds += turn->operation.site == first->site && turn->operation.kind == first->kind;
    if (turn->stores && (turn->operation.flags & FLAG_CALL) == 0) stretch->last_write = *turn;
}

// `delayed` may be NULL.
static Stretch run_stretch(World *world, Fold fold, bool heeds_limits, Stretch *delayed) {
    Stretch stretch = {0};
    RoundRobin schedule = {.thread = fold.thread, .is_in_a_hurry = true};
    StintCursor cursor = {.stints = &fold.stints};
    Turn turn;
    world_detach(world, DEAD_BYTES_LEFT);
    uint32_t silent = 0;
    while (stretch.length < fold.length && silent < MOST_TURNS_WITHOUT_LENGTH) {
        if (heeds_limits && limits_reached()) break;
        if (fold.stints.count > 0 ? !stints_take(&cursor, world, &turn)
                                  : !round_robin_take(&schedule, world, &turn))
            break;
        silent = turn.length > 0 ? 0 : silent + 1;
        add_turn(&stretch, &turn);
        turn.length += operation_is_own_write(&turn.operation);
        if (delayed != NULL) add_turn(delayed, &turn);
    }
    world_attach(world);
    return stretch;
}

// The length is that with delays.
static uint32_t number_of_start(KnownFolds *known, const World *world, Fold fold) {
    const uint64_t head[] = {world->machine->extensions, fold.thread, fold.length};
    Text key = {0};
    text_append_bytes(&key, head, sizeof head);
    text_append_bytes(&key, world->locals, world->thread_count * sizeof *world->locals);
    memory_append_key(&world->memory, &key);
    const uint32_t number = world->memory.model->delays_writes
                                ? interner_find(&known->starts, key.items, key.count)
                                : interner_add(&known->starts, key.items, key.count);
    text_release(&key);
    return number;
}

static Stretch run_and_remember(KnownFolds *known, World *world, Fold fold) {
    Fold with_delays = fold;
    with_delays.length += fold.writes;
    if (number_of_start(known, world, with_delays) < known->ends.count)
        return run_stretch(world, fold, false, NULL);
    KnownFold *end = allocate(1, sizeof *end);
    ARRAY_PUSH(&known->ends, end);
    const Stretch stretch = run_stretch(world, fold, false, &end->stretch);
    world_copy(&end->end, world);
    return stretch;
}

static Stretch make_stretch(Recorder *recorder, Fold fold, bool heeds_limits) {
    KnownFolds *known = recorder->known_folds;
    World *world = &recorder->world;
    const MemoryModel *model = world->memory.model;
    if (known == NULL || model->keeps_old_writes || world->machine->has_barriers)
        return run_stretch(world, fold, heeds_limits, NULL);
    if (!model->delays_writes) return run_and_remember(known, world, fold);
    const uint32_t number = number_of_start(known, world, fold);
    if (number == NOT_INTERNED) return run_stretch(world, fold, heeds_limits, NULL);
    const KnownFold *end = known->ends.items[number];
    world_copy(world, &end->end);
    world->memory.model = model;
    Stretch stretch = end->stretch;
    stretch.stints = (Stints){0};
    ARRAY_APPEND(&stretch.stints, &end->stretch.stints);
    return stretch;
}

static char *word_stretch(const Stretch *stretch) {
    const bool is_shared = thread_mask_has_several(stretch->threads);
    char *count = string_of_count(is_shared ? stretch->length : stretch->rounds);
    Text words = {0};
    words_append_threads(&words, stretch->threads);
    if (is_shared)
        text_format(&words, " take turns for %s more steps", count);
    else
        text_format(&words, " goes round %s more time%s", count, plural(stretch->rounds));
    release(count);
    return text_take(&words);
}

static Step describe_stretch(const World *world, const Stretch *stretch, uint32_t thread) {
    const Description first =
        machine_describe(world->machine, world->locals, &stretch->first.operation);
    Step step = step_described(
        thread, STEP_FOLD,
        (Description){.position = first.position, .note = intern_owned(word_stretch(stretch))});
    step.length = stretch->length;
    step.stints = stretch->stints;
    const Turn *write = &stretch->last_write;
    if (!write->stores) return step;
    const Description last = memory_describe_write(
        &world->memory, world->locals,
        (DelayedWrite){write->operation.address, write->stored, write->operation.size, 0},
        &step.value);
    step.location = last.location;
    return step;
}

bool recorder_fold(Recorder *recorder, Fold fold, bool heeds_limits) {
    World *world = &recorder->world;
    for (uint32_t thread = 0; thread < world->thread_count; thread++)
        if (world_delayed_writes(world, thread, NULL) > 0) return false;
    Memory before = {0};
    memory_copy(&before, &world->memory);
    Stretch stretch = make_stretch(recorder, fold, heeds_limits);
    for (size_t index = 0; index < world->memory.words.count; index++) {
        const Word *word = &world->memory.words.items[index];
        if (word->content.bits != memory_word(&before, word->address).bits)
            ARRAY_PUSH(&recorder->folded,
                       (FoldedBytes){word->address, WORD_SIZE, recorder->trace->steps.count});
    }
    memory_release(&before);
    recorder->acts.count = recorder->act_steps.count = 0;
    if (stretch.length > 0)
        ARRAY_PUSH(&recorder->trace->steps, describe_stretch(world, &stretch, fold.thread));
    else
        ARRAY_RELEASE(&stretch.stints);
    return stretch.length >= fold.length;
}

void recorder_link_to_fold(const Recorder *recorder, Step *read, size_t index) {
    for (size_t place = 0; place < recorder->folded.count; place++) {
        const FoldedBytes bytes = recorder->folded.items[place];
        if (bytes.fold > index ||
            !bytes_overlap(bytes.address, bytes.size, read->address, read->size))
            continue;
        if (read->source == NO_STEP || read->source < bytes.fold) read->source = bytes.fold;
        if (read->missed < bytes.fold) read->missed = bytes.fold;
    }
}
