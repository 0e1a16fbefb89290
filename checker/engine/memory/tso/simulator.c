// The rules on a whole memory, as plainly as they can be put.
#include "engine/memory/tso/tso.h"

#include <string.h>

static bool delays(const Operation *operation) {
    return operation->kind == OPERATION_WRITE && (operation->flags & FLAG_ALONE) == 0;
}

static size_t delayed_writes(const Memory *memory, uint32_t thread, const DelayedWrite **writes) {
    *writes = (const void *)memory->parts[thread].items;
    return memory->parts[thread].count / sizeof(DelayedWrite);
}

static uint32_t alternatives(const Memory *memory, uint32_t thread, const Operation *operation) {
    const bool must_wait = operation_drains(operation) && memory->parts[thread].count > 0;
    return must_wait ? 0 : operation_alternatives(operation, memory->thread_count);
}

static Content with_write(Content content, DelayedWrite write) {
    return content_flush(content, write.address, write.size, write.value);
}

static Effect preview(const Memory *memory, Move move, const Operation *operation) {
    const DelayedWrite *writes = NULL;
    const size_t count = delayed_writes(memory, move.thread, &writes);
    if (move.is_flush && count == 0) return (Effect){0};
    if (move.is_flush)
        return (Effect){.is_enabled = true,
                        .content = with_write(memory_word(memory, writes[0].address), writes[0])};
    if (!operation_touches_memory(operation))
        return operation_apply(operation, move.thread, move.alternative, (Content){0});

    const Content in_memory = memory_word(memory, operation->address);
    Content seen = in_memory;
    for (size_t index = 0; operation->kind != OPERATION_UPDATE && index < count; index++)
        if (word_address(writes[index].address) == word_address(operation->address))
            seen = with_write(seen, writes[index]);
    Effect effect = operation_apply(operation, move.thread, move.alternative, seen);
    if (operation->kind == OPERATION_READ || delays(operation)) effect.content = in_memory;
    return effect;
}

static void commit(Memory *memory, Move move, const Operation *operation, const Effect *effect) {
    Text *buffer = &memory->parts[move.thread];
    DelayedWrite write;
    if (move.is_flush) {
        memcpy(&write, buffer->items, sizeof write);
        memory_set_word(memory, write.address, effect->content);
        buffer->count -= sizeof write;
        memmove(buffer->items, buffer->items + sizeof write, buffer->count);
    } else if (delays(operation)) {
        write = (DelayedWrite){operation->address, operation->operand, operation->size,
                               operation->flags & (FLAG_HIDDEN | FLAG_UNHEEDED)};
        text_append_bytes(buffer, &write, sizeof write);
    } else if (operation->kind == OPERATION_WRITE || operation->kind == OPERATION_UPDATE) {
        memory_set_word(memory, operation->address, effect->content);
    }
}

const SimulatorRules tso_simulator_rules = {alternatives, preview, commit, delays, delayed_writes};
