// Sequential consistency: every operation meets memory at once. The model keeps nothing of its own.
#include "engine/memory/sc/sc.h"

static uint32_t count_in_memory(const Memory *memory, uint32_t thread, const Operation *operation) {
    (void)thread;
    return operation_alternatives(operation, memory->thread_count);
}

static Effect preview(const Memory *memory, Move move, const Operation *operation) {
    if (move.is_flush) return (Effect){0};
    const Content content = operation_touches_memory(operation)
                                ? memory_word(memory, operation->address)
                                : (Content){0};
    return operation_apply(operation, move.thread, move.alternative, content);
}

static void commit(Memory *memory, Move move, const Operation *operation, const Effect *effect) {
    (void)move;
    if (operation->kind == OPERATION_WRITE || operation->kind == OPERATION_UPDATE)
        memory_set_word(memory, operation->address, effect->content);
}

bool sc_delays(const Operation *operation) {
    (void)operation;
    return false;
}

size_t sc_delayed_writes(const Memory *memory, uint32_t thread, const DelayedWrite **writes) {
    (void)memory, (void)thread;
    *writes = NULL;
    return 0;
}

const SimulatorRules sc_simulator_rules = {count_in_memory, preview, commit, sc_delays,
                                           sc_delayed_writes};

static uint32_t age(const Operation *operation, uint32_t alternative) {
    (void)operation, (void)alternative;
    return 0;
}

static bool has_unordered(const Memory *memory, uint64_t inside, uint64_t readers) {
    (void)memory, (void)inside, (void)readers;
    return false;
}

static void link_steps(const History *history, const Memory *memory, Property property) {
    (void)history, (void)memory, (void)property;
}

const HistoryRules sc_history_rules = {age, has_unordered, link_steps};

static uint32_t count_in_table(ThreadPart part, const Operation *operation, uint32_t thread_count) {
    (void)part;
    return operation_alternatives(operation, thread_count);
}

static bool never(ThreadPart part) {
    (void)part;
    return false;
}

static Touch touch(ThreadPart part, const Operation *operation) {
    (void)part;
    return operation_touches_memory(operation) ? (Touch){operation->address, operation->size}
                                               : (Touch){0};
}

static Effect apply(ThreadPart part, Move move, const Operation *operation, Content content,
                    Text *next) {
    (void)part, (void)next;
    return operation_apply(operation, move.thread, move.alternative, content);
}

static bool is_private(ThreadPart part, const Operation *operation) {
    (void)part;
    return operation->kind == OPERATION_FENCE;
}

static uint8_t length(ThreadPart part, const Operation *operation) {
    (void)part, (void)operation;
    return 1;
}

static bool overflows(ThreadPart part, const Operation *operation, uint32_t bound) {
    (void)part, (void)operation, (void)bound;
    return false;
}

const TableRules sc_table_rules = {count_in_table, never,     touch, apply, is_private,
                                   length,         overflows, never, never};

static void link_read(const History *history, const Memory *memory, Step *read, uint64_t value) {
    (void)memory, (void)value;
    read->source = history_last_write(history, &history->visible, read);
}

const MemoryModel sc_model = {.name = "sc",
                              .is_default = true,
                              .last_writes = &sc_model,
                              .is_spurious = operation_is_spurious,
                              .simulator = &sc_simulator_rules,
                              .histories = &sc_history_rules,
                              .tables = &sc_table_rules,
                              .wording = {.link_read = link_read}};
