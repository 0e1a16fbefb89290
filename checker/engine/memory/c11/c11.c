// C's own model: its row, and its rules on a whole memory. An access of the user's has two
// alternatives for each write that it may meet, from the last one back: its own, and the spurious
// failure of a weak compare-exchange.
#include "engine/memory/c11/execution.h"
#include "engine/memory/c11/explanation.h"
#include "engine/memory/sc/sc.h"

static bool is_of_futex(const Operation *operation) {
    return operation->kind == OPERATION_UPDATE && operation->detail >= UPDATE_SLEEP_IF &&
           operation->order == ORDER_SEQUENTIAL;
}

static bool is_of_library(const Operation *operation) {
    return (operation->flags & (FLAG_HIDDEN | FLAG_CALL)) != 0 &&
           (operation->flags & FLAG_OBSERVES) == 0 && !is_of_futex(operation);
}

static bool chooses_write(const Operation *operation) {
    if (is_of_futex(operation)) return operation->detail == UPDATE_SLEEP_IF;
    return operation_touches_memory(operation) && !is_of_library(operation) &&
           (operation->flags & FLAG_ALONE) == 0;
}

static uint32_t age_of(const Operation *operation, uint32_t alternative) {
    return chooses_write(operation) ? alternative / 2 : 0;
}

static bool is_spurious(const Operation *operation, uint32_t alternative) {
    return chooses_write(operation) ? alternative != 0
                                    : operation_is_spurious(operation, alternative);
}

// All but what depends on the write that it meets.
static Event event_of(uint32_t thread, const Operation *operation) {
    const bool has_bytes = operation_touches_memory(operation) &&
                           !operation_only_peeks(operation) &&
                           (chooses_write(operation) || !is_of_futex(operation));
    const bool is_hidden = (operation->flags & FLAG_HIDDEN) != 0;
    return (Event){.address = operation->address,
                   .newest = NO_EVENT,
                   .thread = (uint8_t)thread,
                   .size = has_bytes ? (uint8_t)operation->size : 0,
                   .order = is_of_futex(operation) || (is_hidden && !has_bytes) ? ORDER_RELAXED
                                                                                : operation->order,
                   .way = operation->kind == OPERATION_LEAVE ? operation->way + 1 : 0,
                   .reads = has_bytes && !operation_is_store(operation),
                   .is_fence = operation->kind == OPERATION_FENCE && !is_hidden,
                   .is_plain = (operation->flags & FLAG_PLAIN) != 0,
                   .is_increment = operation_increments(operation),
                   .is_hidden = is_hidden || (operation->kind == OPERATION_UPDATE &&
                                              !operation_can_race(operation)),
                   .is_of_library = is_of_library(operation),
                   .wakes = is_of_futex(operation) && operation->detail == UPDATE_WAKE,
                   .life = (operation->flags & FLAG_ALONE) != 0
                               ? (Life){0}
                               : operation_life(thread, operation)};
}

static uint32_t alternatives(const Memory *memory, uint32_t thread, const Operation *operation) {
    if (!chooses_write(operation)) return operation_alternatives(operation, memory->thread_count);
    const Event event = event_of(thread, operation);
    EventNumbers writes = {0};
    execution_list_writes(memory, &event, &writes);
    const size_t count = 2 * writes.count;
    ARRAY_RELEASE(&writes);
    return count < UINT16_MAX ? (uint32_t)count : UINT16_MAX;
}

typedef struct Meeting {
    Event event;
    uint32_t write;
    Effect effect;
    bool awaits;
} Meeting;

static Meeting meet(const Memory *memory, Move move, const Operation *operation) {
    const uint32_t age = age_of(operation, move.alternative);
    const uint32_t own = move.alternative - 2 * age;
    Meeting meeting = {.event = event_of(move.thread, operation), .write = NO_EVENT};
    Event *event = &meeting.event;
    const Content last = operation_touches_memory(operation)
                             ? memory_word(memory, operation->address)
                             : (Content){0};
    Content seen = last;
    if (event->size > 0) {
        EventNumbers writes = {0};
        execution_list_writes(memory, event, &writes);
        meeting.write = writes.items[age];
        if (age > 0) event->newest = writes.items[0];
        ARRAY_RELEASE(&writes);
    }
    const Content old = {.bits =
                             age > 0 ? execution_word_of(memory, event, meeting.write) : last.bits};
    if (age > 0)
        seen = content_put(last, event->address, event->size,
                           content_get(old, event->address, event->size));
    if (own < operation_alternatives(operation, memory->thread_count))
        meeting.effect = operation_apply(operation, move.thread, own, seen);
    event->before = last.bits;
    event->after = meeting.effect.content.bits;
    event->writes = meeting.effect.stores;
    if (operation_reads_or_writes(operation) && operation->kind == OPERATION_UPDATE &&
        !event->writes && !is_of_futex(operation))
        event->order = operation->failure_order;
    if (age > 0) meeting.effect.content.bits = last.bits;
    meeting.awaits =
        is_of_futex(operation) && !event->wakes && meeting.effect.answer.variant == VARIANT_NORMAL;
    return meeting;
}

static Effect preview(const Memory *memory, Move move, const Operation *operation) {
    if (move.is_flush) return (Effect){0};
    const Meeting meeting = meet(memory, move, operation);
    if (!meeting.effect.is_enabled || meeting.event.newest == NO_EVENT) return meeting.effect;
    Memory trial = {0};
    memory_copy(&trial, memory);
    execution_add(&trial, meeting.event, meeting.write, meeting.awaits);
    const bool is_allowed = execution_is_consistent(&trial);
    memory_release(&trial);
    return is_allowed ? meeting.effect : (Effect){0};
}

static void commit(Memory *memory, Move move, const Operation *operation, const Effect *effect) {
    const Meeting meeting = meet(memory, move, operation);
    execution_add(memory, meeting.event, meeting.write, meeting.awaits);
    if (operation_touches_memory(operation))
        memory_set_word(memory, operation->address, effect->content);
}

static bool find_unordered(const Memory *memory, uint64_t inside, uint64_t readers) {
    uint32_t pair[2];
    return explanation_find_unordered(memory, inside, readers, pair);
}

static const SimulatorRules simulator_rules = {alternatives, preview, commit, sc_delays,
                                               sc_delayed_writes};

static const MemoryModel last_writes = {.name = "c11",
                                        .heeds_orders = true,
                                        .last_writes = &last_writes,
                                        .is_spurious = operation_is_spurious,
                                        .simulator = &sc_simulator_rules,
                                        .histories = &sc_history_rules,
                                        .tables = &sc_table_rules};

static const HistoryRules history_rules = {age_of, find_unordered, explanation_link_steps};

// That is C's promise to programs with no race. A try that fails can tell a thread what it does not
// order, so with one, accesses that are never both next may still race (Boehm and Adve, PLDI 2008).
static bool keeps_sequential(uint32_t weaknesses) {
    return (weaknesses & (WEAKNESS_ORDER | WEAKNESS_TRY)) == 0;
}

const MemoryModel c11_model = {.name = "c11",
                               .keeps_sequential = keeps_sequential,
                               .heeds_orders = true,
                               .keeps_old_writes = true,
                               .has_happens_before = true,
                               .space = SPACE_OF_VIEWS,
                               .last_writes = &last_writes,
                               .is_spurious = is_spurious,
                               .simulator = &simulator_rules,
                               .histories = &history_rules,
                               .wording = {.blame = explanation_blame}};
