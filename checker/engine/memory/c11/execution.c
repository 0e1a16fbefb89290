#include "engine/memory/c11/execution.h"

#include <string.h>

static size_t size_of_event(const Memory *memory) {
    return sizeof(Event) + 2 * (size_t)memory->thread_count * sizeof(uint32_t);
}

uint32_t execution_count(const Memory *memory) {
    return (uint32_t)(memory->common.count / size_of_event(memory));
}

static Event *event_at(const Memory *memory, uint32_t number) {
    return (Event *)(void *)(memory->common.items + number * size_of_event(memory));
}

const Event *execution_event(const Memory *memory, uint32_t number) {
    return event_at(memory, number);
}

static uint32_t *clocks_of(Event *event) { return (uint32_t *)(event + 1); }

static const uint32_t *carried_by(const Memory *memory, uint32_t write) {
    return clocks_of(event_at(memory, write)) + memory->thread_count;
}

bool execution_precedes(const Memory *memory, uint32_t first, uint32_t second) {
    return clocks_of(event_at(memory, second))[event_at(memory, first)->thread] > first;
}

bool execution_is_carried(const Memory *memory, uint32_t first, uint32_t write) {
    return carried_by(memory, write)[event_at(memory, first)->thread] > first;
}

uint32_t execution_last_of(const Memory *memory, uint32_t thread) {
    uint32_t number = execution_count(memory);
    while (number-- > 0 && event_at(memory, number)->thread != thread) continue;
    return number;
}

bool events_overlap(const Event *one, const Event *other) {
    return bytes_overlap(one->address, one->size, other->address, other->size);
}

static uint32_t rank_of(const Memory *memory, uint32_t write) {
    return write == NO_EVENT ? 0 : event_at(memory, write)->rank;
}

// A futex's wait acquires before it reads.
static uint32_t last_wake_of(const Memory *memory, uint64_t address) {
    uint32_t number = execution_count(memory);
    while (number-- > 0 &&
           !(event_at(memory, number)->wakes && event_at(memory, number)->address == address))
        continue;
    return number;
}

void execution_list_writes(const Memory *memory, const Event *event, EventNumbers *writes) {
    const uint32_t previous = execution_last_of(memory, event->thread);
    uint32_t floor = 0;
    for (uint32_t number = 0; previous != NO_EVENT && number < execution_count(memory); number++) {
        const Event *earlier = event_at(memory, number);
        if (!events_overlap(earlier, event) || !execution_precedes(memory, number, previous))
            continue;
        const uint32_t met = earlier->writes ? number : earlier->source;
        if (met != NO_EVENT && events_overlap(event_at(memory, met), event) &&
            rank_of(memory, met) > floor)
            floor = rank_of(memory, met);
    }
    writes->count = 0;
    for (uint32_t number = execution_count(memory); number-- > 0;) {
        const Event *write = event_at(memory, number);
        if (!write->writes || !events_overlap(write, event) || write->rank < floor) continue;
        ARRAY_PUSH(writes, number);
        for (size_t place = writes->count - 1;
             place > 0 && rank_of(memory, writes->items[place - 1]) < write->rank; place--) {
            writes->items[place] = writes->items[place - 1];
            writes->items[place - 1] = number;
        }
    }
    if (floor == 0) ARRAY_PUSH(writes, NO_EVENT);
}

static uint64_t word_among(const Event *event, const uint64_t words[2], uint64_t address) {
    return words[word_address(address) != word_address(event->address)];
}

uint64_t execution_word_of(const Memory *memory, const Event *event, uint32_t write,
                           uint64_t address) {
    if (write != NO_EVENT)
        return word_among(event_at(memory, write), event_at(memory, write)->after, address);
    for (uint32_t number = 0; number < execution_count(memory); number++) {
        const Event *first = event_at(memory, number);
        if (first->writes && events_overlap(first, event))
            return word_among(first, first->before, address);
    }
    return memory_word(memory, address).bits;
}

uint32_t execution_last_part(const Memory *memory, uint32_t thread) {
    uint32_t number = execution_count(memory);
    while (number-- > 0 &&
           !(event_at(memory, number)->thread == thread && event_at(memory, number)->part != 0))
        continue;
    return number;
}

void execution_set_high_word(Memory *memory, uint32_t write, uint64_t word) {
    event_at(memory, write)->after[1] = word;
}

static void join(const Memory *memory, uint32_t *clock, const uint32_t *other) {
    for (uint32_t thread = 0; thread < memory->thread_count; thread++)
        if (other[thread] > clock[thread]) clock[thread] = other[thread];
}

static bool is_atomic(const Event *event) { return !event->is_plain && !event->is_of_library; }

static void find_clocks(const Memory *memory, uint32_t number) {
    Event *event = event_at(memory, number);
    uint32_t *carried = clocks_of(event) + memory->thread_count;
    const bool acquires = (event->order & ORDER_ACQUIRE) != 0;
    if (acquires && event->reads && event->source != NO_EVENT)
        join(memory, clocks_of(event), carried_by(memory, event->source));
    for (uint32_t earlier = 0; (event->is_fence || event->writes) && earlier < number; earlier++) {
        const Event *own = event_at(memory, earlier);
        if (own->thread != event->thread) continue;
        if (event->is_fence && acquires && own->reads && is_atomic(own) && own->source != NO_EVENT)
            join(memory, clocks_of(event), carried_by(memory, own->source));
        if (event->writes && is_atomic(event) && own->is_fence && (own->order & ORDER_RELEASE) != 0)
            join(memory, carried, event_clock(own));
    }
    if ((event->order & ORDER_RELEASE) != 0 || event->wakes)
        join(memory, carried, clocks_of(event));
    // Only an update continues a release sequence.
    if (event_continues(event) != NO_EVENT) join(memory, carried, carried_by(memory, event->met));
}

uint32_t execution_find_acquire(const Memory *memory, uint32_t read, uint32_t end) {
    const Event *reading = event_at(memory, read);
    for (uint32_t number = read; number <= end; number++) {
        const Event *event = event_at(memory, number);
        if (event->thread == reading->thread && (event->order & ORDER_ACQUIRE) != 0 &&
            (number == read || (event->is_fence && is_atomic(reading))))
            return number;
    }
    return NO_EVENT;
}

static bool is_first_write_after_a_release_fence(const Memory *memory, uint32_t write) {
    const Event *event = event_at(memory, write);
    for (uint32_t number = write; event->writes && is_atomic(event) && number-- > 0;) {
        const Event *earlier = event_at(memory, number);
        if (earlier->thread != event->thread) continue;
        if (earlier->is_fence && (earlier->order & ORDER_RELEASE) != 0) return true;
        if (earlier->writes && is_atomic(earlier)) break;
    }
    return false;
}

// A release fence and the next atomic write together stand for a release, so that write is over for
// whoever acquires from it.
static bool is_over_before(const Memory *memory, uint32_t write, uint32_t end) {
    if (!is_first_write_after_a_release_fence(memory, write)) return false;
    for (uint32_t read = write + 1; read < end; read++) {
        uint32_t source = event_at(memory, read)->source;
        while (source != NO_EVENT && source != write)
            source = event_continues(event_at(memory, source));
        const uint32_t acquire =
            source == write ? execution_find_acquire(memory, read, end) : NO_EVENT;
        if (acquire != NO_EVENT && execution_precedes(memory, acquire, end)) return true;
    }
    return false;
}

static bool share_bytes(const Event *one, const Event *other) {
    return bytes_overlap(one->address + one->own_offset, one->own_size,
                         other->address + other->own_offset, other->own_size);
}

static bool conflicts(const Event *event, const Event *earlier) {
    return !event->is_hidden && !earlier->is_hidden && share_bytes(event, earlier) &&
           (event->is_plain || earlier->is_plain) && (event->writes || earlier->writes);
}

static uint32_t find_rival(const Memory *memory, uint32_t number) {
    const Event *event = event_at(memory, number);
    bool is_in_life = event->life.event >= LIFE_USES;
    for (uint32_t index = number; (event->size > 0 || is_in_life) && index-- > 0;) {
        const Event *earlier = event_at(memory, index);
        const LifeEvent life = is_in_life && earlier->life.object == event->life.object
                                   ? earlier->life.event
                                   : LIFE_NONE;
        is_in_life &= life != LIFE_BEGINS && life != LIFE_ENDS;
        if (execution_precedes(memory, index, number)) continue;
        if (conflicts(event, earlier) || life == LIFE_BEGINS ||
            (life == LIFE_USES && event->life.event == LIFE_ENDS &&
             !is_over_before(memory, index, number)))
            return index;
    }
    return NO_EVENT;
}

// Another thread's write that lies between an increment and the write that it read, or NO_EVENT.
static uint32_t find_overwritten(const Memory *memory, uint32_t number) {
    const Event *event = event_at(memory, number);
    uint32_t read = number;
    while (read-- > 0 && !(event_at(memory, read)->thread == event->thread &&
                           share_bytes(event_at(memory, read), event)))
        continue;
    if (read == NO_EVENT || event_at(memory, read)->writes) return NO_EVENT;
    const uint32_t seen = rank_of(memory, event_at(memory, read)->source);
    for (uint32_t index = number; index-- > 0;) {
        const Event *write = event_at(memory, index);
        if (write->writes && !write->is_hidden && share_bytes(write, event) && write->rank > seen &&
            write->rank < event->rank)
            return index;
    }
    return NO_EVENT;
}

void execution_add(Memory *memory, Event event, bool awaits) {
    const uint32_t number = execution_count(memory);
    const uint32_t previous = execution_last_of(memory, event.thread);
    const uint32_t wake = awaits || event.wakes ? last_wake_of(memory, event.address) : NO_EVENT;
    event.source = event.reads ? event.met : NO_EVENT;
    event.rank = !event.writes              ? 0
                 : event.newest == NO_EVENT ? number + 1
                                            : rank_of(memory, event.met) + 1;
    for (uint32_t earlier = 0; event.writes && event.newest != NO_EVENT && earlier < number;
         earlier++)
        event_at(memory, earlier)->rank += event_at(memory, earlier)->rank >= event.rank;
    text_append_bytes(&memory->common, &event, sizeof event);
    for (uint32_t place = 0; place < 2 * memory->thread_count; place++)
        text_append_bytes(&memory->common, &(uint32_t){0}, sizeof(uint32_t));
    Event *added = event_at(memory, number);
    if (previous != NO_EVENT) join(memory, clocks_of(added), clocks_of(event_at(memory, previous)));
    clocks_of(added)[event.thread] = number + 1;
    if (wake != NO_EVENT)
        join(memory, clocks_of(added) + (awaits ? 0 : memory->thread_count),
             carried_by(memory, wake));
    find_clocks(memory, number);
    added->rival = find_rival(memory, number);
    if (added->rival == NO_EVENT && event.is_increment)
        added->rival = find_overwritten(memory, number);
}
