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
           (operation->flags & FLAG_OBSERVES) == 0 && operation->part == 0 &&
           !is_of_futex(operation);
}

static bool follows(const Operation *operation) { return (operation->part & PART_FOLLOWS) != 0; }

static bool chooses_write(const Operation *operation) {
    if (is_of_futex(operation)) return operation->detail == UPDATE_SLEEP_IF;
    return operation_touches_memory(operation) && !is_of_library(operation) &&
           (operation->flags & FLAG_ALONE) == 0 && !follows(operation);
}

static uint32_t age_of(const Operation *operation, uint32_t alternative) {
    return chooses_write(operation) ? alternative / 2 : 0;
}

static bool is_spurious(const Operation *operation, uint32_t alternative) {
    return chooses_write(operation) ? alternative != 0
                                    : operation_is_spurious(operation, alternative);
}

// All but what depends on the write that it meets.
static Event event_of(const Memory *memory, uint32_t thread, const Operation *operation) {
    const bool has_bytes = operation_touches_memory(operation) &&
                           !operation_only_peeks(operation) &&
                           (chooses_write(operation) || !is_of_futex(operation));
    const bool is_hidden = (operation->flags & FLAG_HIDDEN) != 0;
    const Compound own = {operation->address, has_bytes ? operation->size : 0};
    const Compound whole = compounds_widen(memory->machine->compounds, own.address, own.size);
    const bool is_narrow = operation->part == 0 && own.size < whole.size;
    return (Event){.address = whole.address,
                   .met = NO_EVENT,
                   .newest = NO_EVENT,
                   .thread = (uint8_t)thread,
                   .size = (uint8_t)whole.size,
                   .own_offset = is_narrow ? (uint8_t)(own.address - whole.address) : 0,
                   .own_size = (uint8_t)(is_narrow ? own.size : whole.size),
                   .part = operation->part,
                   .merges = is_narrow && operation_is_store(operation),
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
    const Event event = event_of(memory, thread, operation);
    EventNumbers writes = {0};
    execution_list_writes(memory, &event, &writes);
    const size_t count = 2 * writes.count;
    ARRAY_RELEASE(&writes);
    return count < UINT16_MAX ? (uint32_t)count : UINT16_MAX;
}

typedef struct Meeting {
    Event event;
    Effect effect;
    bool awaits;
} Meeting;

static void find_write(const Memory *memory, Event *event, uint32_t age) {
    EventNumbers writes = {0};
    execution_list_writes(memory, event, &writes);
    event->met = writes.items[age];
    if (age > 0) event->newest = writes.items[0];
    ARRAY_RELEASE(&writes);
}

// A later part of a wide access meets what the one before has met or written.
static void follow_part(const Memory *memory, Event *event) {
    const uint32_t number = execution_last_part(memory, event->thread);
    if (number == NO_EVENT) return; // the run has no past here
    const Event *previous = execution_event(memory, number);
    event->met = previous->writes ? number : previous->met;
    event->newest = previous->newest;
}

// The word at that address, with the event's location as it finds it.
static Content word_met(const Memory *memory, const Event *event, uint64_t address) {
    const Content last = memory_word(memory, address);
    if (event->newest == NO_EVENT) return last;
    const Compound bytes = compound_in_word((Compound){event->address, event->size}, address);
    const Content old = {.bits = execution_word_of(memory, event, event->met, address)};
    return content_put(last, bytes.address, bytes.size,
                       content_get(old, bytes.address, bytes.size));
}

static void note_words(const Memory *memory, Event *event, uint64_t address, Content after) {
    for (uint32_t index = 0; index < (event->size > WORD_SIZE ? 2 : 1); index++) {
        const uint64_t word = word_address(event->address) + (uint64_t)index * WORD_SIZE;
        event->before[index] = memory_word(memory, word).bits;
        event->after[index] =
            word == word_address(address) ? after.bits : word_met(memory, event, word).bits;
    }
}

static Meeting meet(const Memory *memory, Move move, const Operation *operation) {
    const uint32_t age = age_of(operation, move.alternative);
    const uint32_t own = move.alternative - 2 * age;
    Meeting meeting = {.event = event_of(memory, move.thread, operation)};
    Event *event = &meeting.event;
    if (follows(operation))
        follow_part(memory, event);
    else if (event->size > 0)
        find_write(memory, event, age);
    const Content seen = operation_touches_memory(operation)
                             ? word_met(memory, event, operation->address)
                             : (Content){0};
    if (own < operation_alternatives(operation, memory->thread_count))
        meeting.effect = operation_apply(operation, move.thread, own, seen);
    if (event->size > 0) note_words(memory, event, operation->address, meeting.effect.content);
    event->writes = meeting.effect.stores;
    if (operation_reads_or_writes(operation) && operation->kind == OPERATION_UPDATE &&
        !event->writes && !is_of_futex(operation))
        event->order = operation->failure_order;
    if (event->newest != NO_EVENT)
        meeting.effect.content.bits = memory_word(memory, operation->address).bits;
    meeting.awaits =
        is_of_futex(operation) && !event->wakes && meeting.effect.answer.variant == VARIANT_NORMAL;
    return meeting;
}

static Effect preview(const Memory *memory, Move move, const Operation *operation) {
    if (move.is_flush) return (Effect){0};
    const Meeting meeting = meet(memory, move, operation);
    if (!meeting.effect.is_enabled || meeting.event.newest == NO_EVENT ||
        operation_only_carries(operation))
        return meeting.effect;
    Memory trial = {0};
    memory_copy(&trial, memory);
    execution_add(&trial, meeting.event, meeting.awaits);
    const bool is_allowed = execution_is_consistent(&trial);
    memory_release(&trial);
    return is_allowed ? meeting.effect : (Effect){0};
}

// It is nothing to the axioms, but keeps what it has met for the next part.
static Event carry_word(Memory *memory, const Event *event) {
    if (event->writes && event->met != NO_EVENT)
        execution_set_high_word(memory, event->met, event->after[1]);
    return (Event){.met = event->met,
                   .newest = (event->part & PART_CONTINUES) != 0 ? event->newest : NO_EVENT,
                   .thread = event->thread,
                   .part = event->part,
                   .is_hidden = true};
}

static void commit(Memory *memory, Move move, const Operation *operation, const Effect *effect) {
    const Meeting meeting = meet(memory, move, operation);
    execution_add(memory,
                  operation_only_carries(operation) ? carry_word(memory, &meeting.event)
                                                    : meeting.event,
                  meeting.awaits);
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
