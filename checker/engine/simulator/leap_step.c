// Writes a leap down as one step.
#include "engine/simulator/recorder.h"

#include "engine/result/trace_facts.h"
#include "engine/simulator/leap.h"

#include <string.h>

// It leaves room for the steps that are listed.
#define LONGEST_TRACE (UINT64_C(1) << 63)

// With the writes that wait in buffers.
static uint64_t newest_value(const World *world, const Operation *access) {
    Content word = memory_word(&world->memory, access->address);
    for (uint32_t thread = 0; thread < world->thread_count; thread++) {
        const DelayedWrite *writes = NULL;
        const size_t count = world_delayed_writes(world, thread, &writes);
        for (const DelayedWrite *write = writes; write != writes + count; write++)
            if (word_address(write->address) == word_address(access->address))
                word = content_put(word, write->address, write->size, write->value);
    }
    return content_get(word, access->address, access->size);
}

static uint64_t value_in_memory(const World *world, const Operation *access) {
    return content_get(memory_word(&world->memory, access->address), access->address, access->size);
}

static bool is_held(const Step *leap, const char *location) {
    for (size_t index = 0; index < leap->holdings.count; index++)
        if (strcmp(leap->holdings.items[index].location, location) == 0) return true;
    return false;
}

static void note_change(Recorder *recorder, const World *before, const Operation *access,
                        Step *leap) {
    const World *world = &recorder->world;
    const uint64_t value = newest_value(world, access);
    const bool has_changed = value != newest_value(before, access);
    if (has_changed || value_in_memory(world, access) != value_in_memory(before, access))
        ARRAY_PUSH(&recorder->folded,
                   (FoldedBytes){access->address, access->size, recorder->trace->steps.count});
    if (!has_changed || (access->flags & (FLAG_HIDDEN | FLAG_CALL)) != 0) return;
    Machine *machine = world->machine;
    const char *location = machine_describe(machine, world->locals, access).location;
    if (location != NULL && !is_held(leap, location))
        ARRAY_PUSH(&leap->holdings,
                   (Holding){location, machine->methods->describe_value(machine, world->locals,
                                                                        access, value)});
}

bool recorder_leap(Recorder *recorder, Leap leap) {
    if (leap.count == 0 || leap.count > recorder->acts.count) return false;
    if (leap.laps == 0) return true;
    Trace *trace = recorder->trace;
    const size_t first = recorder->acts.count - leap.count;
    const Act *acts = recorder->acts.items + first;
    Step step = step_described(acts->move.thread, STEP_FOLD, (Description){0});
    step.lap_start = recorder->act_steps.items[first];
    step.laps = leap.laps;
    uint64_t lap_length = 0;
    for (size_t index = step.lap_start; index < trace->steps.count; index++)
        lap_length += step_length(&trace->steps.items[index]);
    const uint64_t length = trace_length(trace);
    if (length >= LONGEST_TRACE ||
        (lap_length > 0 && leap.laps > (LONGEST_TRACE - length) / lap_length))
        return false;
    step.length = leap.laps * lap_length;
    World before = {0};
    world_copy(&before, &recorder->world);
    const bool has_leapt = world_leap(&recorder->world, acts, leap.count, leap.laps);
    for (size_t index = 0; has_leapt && index < leap.count; index++)
        if (acts[index].stores) note_change(recorder, &before, &acts[index].operation, &step);
    world_release(&before);
    if (!has_leapt) return false;
    recorder->last_leap = trace->steps.count;
    recorder->acts.count = recorder->act_steps.count = 0;
    ARRAY_PUSH(&trace->steps, step);
    return true;
}
