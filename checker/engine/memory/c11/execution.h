// A run as C's memory model sees it: events, the write that each read takes, and the order of the
// writes. The axioms are tested on that as they stand. This shares nothing with the machine of
// views, and so checks each trace that it finds.
#ifndef PICKLOCK_ENGINE_MEMORY_C11_EXECUTION_H
#define PICKLOCK_ENGINE_MEMORY_C11_EXECUTION_H

#include "engine/memory/memory.h"
#include "frontend/machine/lifetime.h"

#define NO_EVENT UINT32_MAX

// There is one for each move, so some are nothing to memory.
typedef struct Event {
    uint64_t address;   // of its location; of a futex's wake, of the word whose queue it is
    uint64_t before[2]; // the location's words, as memory held them last
    uint64_t after[2];  // the same, with its write in them
    uint32_t met;       // the write that it reads or lands after, or NO_EVENT for the initial value
    uint32_t source;    // the same if it reads, and otherwise NO_EVENT
    uint32_t newest;    // the last write, if it met an older one; else NO_EVENT
    uint32_t rank;  // of a write, from 1, in an order that has each location's modification order
    uint32_t rival; // an earlier event with which it races, or NO_EVENT
    Life life;
    uint8_t thread;
    uint8_t size;
    uint8_t
        own_offset; // of the bytes that it touches, which in a compound are not all the location's
    uint8_t own_size;
    uint8_t part;  // WideParts
    uint8_t order; // a MemoryOrder
    uint8_t way;   // by which it leaves the critical section, plus one; or zero
    bool reads;
    bool writes;
    bool merges; // it stores to a part of a compound: an update that acquires nothing
    bool is_fence;
    bool is_plain;
    bool is_increment;
    bool is_hidden;
    bool is_of_library; // it meets the last write, and no fence bears on it
    bool wakes;         // a futex

} Event;

// Two clocks follow each, with a place for every thread: the last of its events, plus one, that
// happens before this one; and the same for whoever acquires what this one writes.
static inline const uint32_t *event_clock(const Event *event) {
    return (const uint32_t *)(event + 1);
}

uint32_t execution_count(const Memory *memory);
const Event *execution_event(const Memory *memory, uint32_t number);

// Whether the first happens before the second, or is the second.
bool execution_precedes(const Memory *memory, uint32_t first, uint32_t second);

// Whether the first happens before whatever acquires from the write.
bool execution_is_carried(const Memory *memory, uint32_t first, uint32_t write);

// The thread's last event, or NO_EVENT.
uint32_t execution_last_of(const Memory *memory, uint32_t thread);

// The read's own event, or the first acquire fence after it and up to `end`; or NO_EVENT.
uint32_t execution_find_acquire(const Memory *memory, uint32_t read, uint32_t end);

bool events_overlap(const Event *one, const Event *other);

// The write whose release sequence it continues, or NO_EVENT.
static inline uint32_t event_continues(const Event *event) {
    return event->reads || event->merges ? event->met : NO_EVENT;
}

typedef ARRAY(uint32_t) EventNumbers;

// The writes to the event's bytes that coherence lets its thread meet, the last first. The initial
// value is NO_EVENT.
void execution_list_writes(const Memory *memory, const Event *event, EventNumbers *writes);

// The word at that address, as the write left the event's location.
uint64_t execution_word_of(const Memory *memory, const Event *event, uint32_t write,
                           uint64_t address);

// The latest part of the wide access that the thread is making.
uint32_t execution_last_part(const Memory *memory, uint32_t thread);

// Completes a wide write.
void execution_set_high_word(Memory *memory, uint32_t write, uint64_t word);

// Appends the event. With `awaits`, it first acquires from the wakes of its
// futex.
void execution_add(Memory *memory, Event event, bool awaits);

// For an event that has just met a write other than the last. No other can break an axiom.
bool execution_is_consistent(const Memory *memory);

#endif
