// What the calls on mutexes, conditions, semaphores and their kin have in common.
//
// A call is a fence exactly where glibc's code for x86 has a locked instruction or enters the
// kernel. An update is a fence, so the other calls are made of reads and writes. Whatever POSIX
// leaves undefined is a failure; where it prescribes an error, that is returned.
#ifndef PICKLOCK_GUEST_WAITING_OBJECTS_H
#define PICKLOCK_GUEST_WAITING_OBJECTS_H

#include "guest/memory/access.h"

// Every such object keeps its state in its first four bytes.
enum { STATE_SIZE = 4, SECOND_WORD = 4, THIRD_WORD = 8 };

// A word of an object, in a step that traces do not show.
static inline uint64_t peek(uint64_t address) {
    return access_load(address, STATE_SIZE, FLAG_HIDDEN);
}

// The same, of an object that must have been initialised.
static inline uint64_t peek_written(uint64_t address) {
    return access_use(address, STATE_SIZE, FLAG_HIDDEN);
}

static inline void poke(uint64_t address, uint64_t value) {
    access_store(address, STATE_SIZE, value, FLAG_HIDDEN);
}

// The step that traces show for a call. Each gives the state that it found.
static inline uint64_t object_update(uint64_t object, UpdateKind kind, uint64_t operand,
                                     uint64_t expected, uint32_t flags) {
    return access_update(object, STATE_SIZE, kind, operand, expected, FLAG_CALL | flags);
}

uint64_t object_read(uint64_t object);

// For a call that gives up if the object is not to be had. Where orders are heeded it may see an
// old state, and so it must be made whatever the last one is.
uint64_t object_observe(uint64_t object);

// Stores `value` if the state is `expected`, as a plain store does: with no fence.
uint64_t object_replace(uint64_t object, uint64_t expected, uint64_t value, MemoryOrder order);

// The store by which an object is initialised, with which a use can race.
void object_initialise_word(uint64_t address, uint64_t value);

// Where orders are heeded, to initialise or destroy is a plain write, with which a use can race.
void object_write_plainly(uint64_t object);

// How a call that could block goes about it.
typedef enum Patience {
    PATIENCE_WAIT = 1,
    PATIENCE_TRY,
    PATIENCE_TIMED,
} Patience;

// A condition, barrier or semaphore has a setting in its second word: zero at first, and
// OBJECT_DESTROYED at last. It is read in a step of its own ahead of the call, which misses
// nothing: where the object is destroyed between the two, there is also a run in which that comes
// first.
enum { OBJECT_DESTROYED = INT32_MAX };

uint64_t object_setting(uint64_t object);

// For the objects that have no static initialiser.
uint64_t object_required_setting(uint64_t object);

#endif
