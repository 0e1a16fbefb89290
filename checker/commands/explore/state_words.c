#include "commands/explore/state_words.h"

#include "engine/check/one_state.h"
#include "engine/result/cause_words.h"
#include "engine/result/trace_facts.h"

#include <string.h>

static Description next_step(const World *world, uint32_t thread) {
    const Operation operation = *world_operation(world, thread);
    return machine_describe(world->machine, world->locals, &operation);
}

static const char *phase_name(const Machine *machine, Phase phase, Way way) {
    switch (phase) {
    case PHASE_IDLE: return machine->is_program ? "not started" : "idle";
    case PHASE_TRYING:
        return machine->is_program ? "running"
                                   : intern_format("in %s()", machine->acquire_names[way]);
    case PHASE_WAITING: return "past doorway";
    case PHASE_CRITICAL: return way == WAY_READ ? "inside, to read" : "critical section";
    case PHASE_EXITING: return intern_format("in %s()", machine->release_names[way]);
    case PHASE_LOOPING: return "running";
    case PHASE_FINISHED: break;
    }
    return "finished";
}

static const char *shortage_words(Shortage shortage) {
    switch (shortage) {
    case SHORTAGE_ROUNDS: return "cut: it has used up --rounds";
    case SHORTAGE_HEAP: return "cut: it needs too much of the heap";
    case SHORTAGE_CLOCK: return "cut: more than a century has passed";
    case SHORTAGE_STATUS: return "cut: its exit status may come of the input";
    case SHORTAGE_SHADOW:
    case SHORTAGE_FUEL: break;
    }
    return "cut: a loop with no shared access ran too long";
}

const char *state_phase(const World *world, uint32_t thread) {
    const Operation operation = *world_operation(world, thread);
    if (operation.kind == OPERATION_EXIT) return "ends the program";
    if (operation.kind == OPERATION_ABANDON) return "stopped by a false assumption";
    if (operation_idles(&operation)) return "idle";
    if (operation.kind == OPERATION_CUT) return shortage_words((Shortage)operation.detail);
    if (operation.kind != OPERATION_FAIL && operation.kind != OPERATION_REFUSE)
        return phase_name(world->machine, (Phase)operation.phase, (Way)operation.way);
    return intern_format("%s: %s", operation.kind == OPERATION_FAIL ? "failed" : "stopped",
                         next_step(world, thread).note);
}

Position state_position(const World *world, uint32_t thread) {
    const Phase phase = (Phase)world_operation(world, thread)->phase;
    const bool has_failed = world_operation(world, thread)->kind == OPERATION_FAIL;
    if (!has_failed && (phase == PHASE_IDLE || phase == PHASE_CRITICAL || phase == PHASE_FINISHED))
        return (Position){0};
    return next_step(world, thread).position;
}

const char *state_place(const Position *position, const char *path) {
    if (position->file == NULL || position->line == 0) return "";
    if (strcmp(position->file, path) == 0) return intern_format("line %u", position->line);
    return intern_format("%s:%u", position_file_name(position), position->line);
}

const char *state_own_memory(const World *world, uint32_t thread) {
    const Wording *wording = &world->memory.model->wording;
    Text text = {0};
    if (wording->show_part != NULL)
        wording->show_part(&text, &world->memory, world->locals, thread);
    return intern_owned(text_take(&text));
}

const char *state_variable_name(const World *world, Variable variable) {
    const Operation write = {
        .address = variable.address, .size = (uint16_t)variable.size, .kind = OPERATION_WRITE};
    return machine_describe(world->machine, world->locals, &write).location;
}

const char *state_variable(const World *world, Variable variable) {
    const uint64_t bits =
        content_get(memory_word(&world->memory, variable.address), variable.address, variable.size);
    Value value;
    const Description write =
        memory_describe_write(&world->memory, world->locals,
                              (DelayedWrite){variable.address, bits, variable.size, 0}, &value);
    return intern_format("%s = %s", or_unknown(write.location), or_unknown(value_words(&value)));
}

static void append_failure(Text *text, const World *world, const char *path) {
    uint32_t thread = 0;
    while (thread + 1 < world->thread_count &&
           world_operation(world, thread)->kind != OPERATION_FAIL)
        thread++;
    const Description step = next_step(world, thread);
    const char *place = state_place(&step.position, path);
    text_format(text, "thread %u fails%s%s: %s", thread, *place != '\0' ? " at " : "", place,
                step.note);
}

const char *state_violation(const World *world, Property property, const char *path) {
    Text text = {0};
    if (property == PROPERTY_MUTUAL_EXCLUSION) {
        const uint64_t inside = world_threads_in(world, PHASE_CRITICAL);
        words_append_threads(&text, inside);
        text_append(
            &text,
            thread_mask_has_several(inside)
                ? " are in the critical section at once"
                : " is in the critical section, and an earlier one does not happen before it");
    } else if (property == PROPERTY_ASSERTIONS) {
        append_failure(&text, world, path);
    } else {
        const bool is_program = world->machine->is_program;
        const uint64_t idle = is_program ? 0 : world_threads_in(world, PHASE_IDLE);
        if (property == PROPERTY_STUCK_AT_EXIT) text_append(&text, "the process can end, though ");
        text_append(&text, "no schedule lets ");
        words_append_threads(&text, one_state_stuck_threads(world, property));
        text_append(&text, is_program ? " get further" : " return");
        if (idle != 0) {
            text_append(&text, " while ");
            words_append_threads(&text, idle);
            text_append(&text, thread_mask_has_several(idle) ? " stay idle" : " stays idle");
        }
    }
    return intern_owned(text_take(&text));
}
