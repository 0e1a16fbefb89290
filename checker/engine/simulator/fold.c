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

static void add_turn(Stretch *stretch, const Turn *turn) {
    if (stretch->length == 0) stretch->first = *turn;
    stretch->length += turn->length;
    stretch->threads |= thread_mask_of(turn->thread);
    const Operation *first = &stretch->first.operation;
    stretch->rounds += turn->operation.site == first->site && turn->operation.kind == first->kind;
    if (turn->stores && (turn->operation.flags & FLAG_CALL) == 0) stretch->last_write = *turn;
}

static Stretch run_stretch(World *world, Fold fold, bool heeds_limits) {
    Stretch stretch = {0};
    RoundRobin schedule = {.thread = fold.thread, .is_in_a_hurry = true};
    StintCursor cursor = {.stints = &fold.stints};
    Turn turn;
    world_detach(world);
    uint32_t silent = 0;
    while (stretch.length < fold.length && silent < MOST_TURNS_WITHOUT_LENGTH) {
        if (heeds_limits && limits_reached()) break;
        if (fold.stints.count > 0 ? !stints_take(&cursor, world, &turn)
                                  : !round_robin_take(&schedule, world, &turn))
            break;
        stints_add(&stretch.stints, &turn);
        silent = turn.length > 0 ? 0 : silent + 1;
        if (turn.length > 0) add_turn(&stretch, &turn);
    }
    world_attach(world);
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
    Stretch stretch = run_stretch(world, fold, heeds_limits);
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
