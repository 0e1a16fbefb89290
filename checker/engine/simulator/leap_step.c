// Writes a leap down as one step.
#include "engine/simulator/recorder.h"

#include <string.h>

static uint64_t value_in_memory(const World *world, uint64_t address, uint32_t size) {
    return content_get(memory_word(&world->memory, address), address, size);
}

static void note_folded(Recorder *recorder, uint64_t address, uint32_t size) {
    ARRAY_PUSH(&recorder->folded, (FoldedBytes){address, size, recorder->trace->steps.count});
}

// A lap past a wrap may write other variables than the one that is listed.
static void note_changed_bytes(Recorder *recorder, const World *before) {
    const World *world = &recorder->world;
    for (size_t index = 0; index < world->memory.words.count; index++) {
        const uint64_t word = world->memory.words.items[index].address;
        for (uint64_t address = word; address < word + WORD_SIZE; address++)
            if (value_in_memory(world, address, 1) != value_in_memory(before, address, 1))
                note_folded(recorder, address, 1);
    }
}

static Holding holding_of(const World *world, DelayedWrite write) {
    Holding holding = {.size = write.size};
    holding.location =
        memory_describe_write(&world->memory, world->locals, write, &holding.value).location;
    return holding;
}

static void hold_variable(Step *leap, const World *before, const World *after,
                          const Operation *write) {
    const uint64_t value = value_in_memory(after, write->address, write->size);
    if ((write->flags & (FLAG_HIDDEN | FLAG_CALL)) != 0 ||
        value == value_in_memory(before, write->address, write->size))
        return;
    const Holding holding =
        holding_of(after, (DelayedWrite){write->address, value, write->size, 0});
    bool is_new = holding.location != NULL;
    for (size_t index = 0; is_new && index < leap->holdings.count; index++)
        is_new = strcmp(leap->holdings.items[index].location, holding.location) != 0;
    if (is_new) ARRAY_PUSH(&leap->holdings, holding);
}

static void hold_buffer(Step *leap, const World *before, Recorder *recorder, uint32_t thread) {
    const DelayedWrite *old = NULL;
    const DelayedWrite *writes = NULL;
    world_delayed_writes(before, thread, &old);
    const size_t count = world_delayed_writes(&recorder->world, thread, &writes);
    for (size_t index = 0, place = 0; index < count; index++) {
        const size_t step = recorder->history.delayed[thread].items[index];
        if (recorder->trace->steps.items[step].kind != STEP_WRITE) continue;
        if (memcmp(&old[index], &writes[index], sizeof *writes) != 0) {
            note_folded(recorder, writes[index].address, writes[index].size);
            Holding holding = holding_of(&recorder->world, writes[index]);
            holding.is_buffered = true;
            holding.thread = thread;
            holding.place = place;
            ARRAY_PUSH(&leap->holdings, holding);
        }
        place++;
    }
}

static const char *word_leap(const Trace *trace, const Step *leap) {
    const size_t first = trace_length_between(trace, 0, leap->lap_start) + 1;
    const size_t last = trace_length(trace);
    Text words = {0};
    if (first > last)
        text_append(&words, "the last moves repeat");
    else if (first == last)
        text_format(&words, "step %zu repeats", first);
    else
        text_format(&words, "steps %zu %s %zu repeat", first, first + 1 == last ? "and" : "to",
                    last);
    char *count = string_of_count(leap->laps);
    text_format(&words, " %s more time%s", count, plural(leap->laps));
    release(count);
    return intern_owned(text_take(&words));
}

// The recorder's history lists each buffered write by its step, so no lap may add to a buffer.
static bool keeps_buffers(const World *world, const Act *acts, size_t count) {
    int64_t gains[MAX_THREADS] = {0};
    for (const Act *act = acts; act < acts + count; act++)
        gains[act->move.thread] += act->move.is_flush ? -1 : world_delays(world, &act->operation);
    for (uint32_t thread = 0; thread < world->thread_count; thread++)
        if (gains[thread] != 0) return false;
    return true;
}

size_t recorder_moves_from(const Recorder *recorder, size_t step) {
    size_t first = recorder->act_steps.count;
    while (first > 0 && recorder->act_steps.items[first - 1] >= step) first--;
    return recorder->act_steps.count - first;
}

bool recorder_leap(Recorder *recorder, Leap leap) {
    recorder->landing = leap.laps == 0 ? LANDING_MADE : LANDING_UNJUSTIFIED;
    if (leap.laps == 0 || leap.count == 0 || leap.count > recorder->acts.count)
        return leap.laps == 0;
    Trace *trace = recorder->trace;
    const size_t first = recorder->acts.count - leap.count;
    const Act *acts = recorder->acts.items + first;
    Step step = step_described(acts->move.thread, STEP_FOLD, (Description){0});
    step.lap_start = recorder->act_steps.items[first];
    step.laps = leap.laps;
    if (!trace_measure_leap(trace, &step) || !keeps_buffers(&recorder->world, acts, leap.count))
        return false;
    World before = {0};
    world_copy(&before, &recorder->world);
    recorder->landing = world_leap(&recorder->world, acts, leap.count, leap.laps);
    if (recorder->landing == LANDING_MADE) {
        note_changed_bytes(recorder, &before);
        for (size_t index = 0; index < leap.count; index++)
            if (acts[index].stores)
                hold_variable(&step, &before, &recorder->world, &acts[index].operation);
        for (uint32_t thread = 0; thread < before.thread_count; thread++)
            hold_buffer(&step, &before, recorder, thread);
        step.note = word_leap(trace, &step);
        recorder->last_leap = trace->steps.count;
        recorder->acts.count = recorder->act_steps.count = 0;
        ARRAY_PUSH(&trace->steps, step);
    }
    world_release(&before);
    return recorder->landing == LANDING_MADE;
}
