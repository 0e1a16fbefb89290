// The rules for one thread alone. They share no code with the simulator's, which checks them.
#include "engine/memory/tso/tso.h"

#include <string.h>

typedef struct Buffer {
    const DelayedWrite *writes;
    size_t count;
} Buffer;

static Buffer buffer_of(ThreadPart part) {
    return (Buffer){part.bytes, part.size / sizeof(DelayedWrite)};
}

static bool is_buffered(const Operation *operation) {
    return operation->kind == OPERATION_WRITE && (operation->flags & FLAG_ALONE) == 0;
}

static bool can_flush(ThreadPart part) { return part.size > 0; }

static uint32_t alternatives(ThreadPart part, const Operation *operation, uint32_t thread_count) {
    return can_flush(part) && operation_drains(operation)
               ? 0
               : operation_alternatives(operation, thread_count);
}

static uint32_t byte_set(uint64_t address, uint32_t size) {
    return ((1U << size) - 1) << address % WORD_SIZE;
}

static Touch touch(ThreadPart part, const Operation *operation) {
    const Buffer buffer = buffer_of(part);
    if (operation == NULL) return (Touch){buffer.writes[0].address, buffer.writes[0].size};
    if (!operation_touches_memory(operation) || is_buffered(operation)) return (Touch){0};
    if (operation->kind == OPERATION_UPDATE) return (Touch){operation->address, operation->size};
    uint32_t from_memory = byte_set(operation->address, operation->size);
    for (const DelayedWrite *write = buffer.writes; write < buffer.writes + buffer.count; write++)
        if (word_address(write->address) == word_address(operation->address))
            from_memory &= ~byte_set(write->address, write->size);
    return from_memory != 0 ? (Touch){operation->address, operation->size} : (Touch){0};
}

static Effect flush(Buffer buffer, Content content, Text *next) {
    const DelayedWrite oldest = buffer.writes[0];
    text_append_bytes(next, buffer.writes + 1, (buffer.count - 1) * sizeof oldest);
    return (Effect){.is_enabled = true,
                    .content = content_flush(content, oldest.address, oldest.size, oldest.value)};
}

static Effect apply(ThreadPart part, Move move, const Operation *operation, Content content,
                    Text *next) {
    const Buffer buffer = buffer_of(part);
    if (operation == NULL) return flush(buffer, content, next);
    Content seen = content;
    for (const DelayedWrite *write = buffer.writes; write < buffer.writes + buffer.count; write++)
        if (word_address(write->address) == word_address(operation->address) &&
            operation->kind != OPERATION_UPDATE)
            seen = content_put(seen, write->address, write->size, write->value);
    Effect effect = operation_apply(operation, move.thread, move.alternative, seen);
    if (is_buffered(operation) || operation->kind == OPERATION_READ) effect.content = content;

    text_append_bytes(next, part.bytes, part.size);
    const DelayedWrite newest = {operation->address, operation->operand, operation->size,
                                 operation->flags & (FLAG_HIDDEN | FLAG_UNHEEDED)};
    if (is_buffered(operation)) text_append_bytes(next, &newest, sizeof newest);
    return effect;
}

// A read that the buffer answers is not private: after a flush it could see another's write.
static bool is_private(ThreadPart part, const Operation *operation) {
    return operation->kind == OPERATION_FENCE ? !can_flush(part) || !operation_drains(operation)
                                              : is_buffered(operation);
}

// A write that goes straight to memory is shown with a flush all the same.
static uint8_t length(ThreadPart part, const Operation *operation) {
    if (operation == NULL) return (buffer_of(part).writes[0].flags & FLAG_HIDDEN) == 0;
    return (operation->flags & FLAG_ALONE) != 0 ? 2 : 1;
}

static bool overflows(ThreadPart part, const Operation *operation, uint32_t bound) {
    return is_buffered(operation) && buffer_of(part).count >= bound;
}

// The same write three times suggests a loop that stores with no fence.
static bool seems_endless(ThreadPart part) {
    const Buffer buffer = buffer_of(part);
    size_t repeats = 0;
    for (size_t index = 0; index + 1 < buffer.count; index++)
        repeats += memcmp(&buffer.writes[index], &buffer.writes[buffer.count - 1],
                          sizeof(DelayedWrite)) == 0;
    return repeats >= 2;
}

static bool flush_is_unheeded(ThreadPart part) {
    return (buffer_of(part).writes[0].flags & FLAG_UNHEEDED) != 0;
}

const TableRules tso_table_rules = {alternatives, can_flush,     touch,
                                    apply,        is_private,    length,
                                    overflows,    seems_endless, flush_is_unheeded};
