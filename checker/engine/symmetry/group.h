// What the rearrangements of a lock's threads do to the values of a state's slots.
#ifndef PICKLOCK_ENGINE_SYMMETRY_GROUP_H
#define PICKLOCK_ENGINE_SYMMETRY_GROUP_H

#include "engine/symmetry/swap.h"

// A thread that a value tells from most others, and the part that it plays there. A rearrangement
// keeps the part: in "thread 2 waits for thread 5", 2 has the one that 0 has in "0 waits for 1".
typedef struct Mention {
    uint32_t role; // well mixed, and odd
    uint32_t thread;
} Mention;

typedef struct SlotValue {
    uint64_t bits; // as they stand in a packed state
    uint64_t mask;
    uint32_t word;
    uint32_t first_mention; // two can always be read, which saves a branch; any spare has no role
    uint32_t mention_count;
} SlotValue;

typedef struct Group {
    uint32_t thread_count;
    Slots slots;
    Field *fields; // of each slot
    Swap *swaps;   // for threads a < b, at a * thread_count + b
    SlotValue *values;
    ARRAY(Mention) mentions;
} Group;

// False unless every two threads can be swapped. To be released either way.
bool group_find(Group *group, const Tables *tables);
void group_release(Group *group);

// Numbers the pairs of a value and a thread, so that those which a rearrangement can turn into each
// other have one number: the least place of any of them, plus one. A pair's place is its value
// times the count of threads, plus its thread. The caller releases the numbers.
uint32_t *group_number_roles(const Swap *swaps, uint32_t threads, uint32_t value_count);

// For each value, what it becomes when two different threads change places.
static inline const uint32_t *group_swap(const Group *group, uint32_t one, uint32_t other) {
    return group
        ->swaps[one < other ? one * group->thread_count + other : other * group->thread_count + one]
        .values;
}

static inline uint32_t group_mix(uint32_t number) {
    number *= UINT32_C(0x9e3779b1);
    return (number ^ number >> 15) * UINT32_C(0x85ebca6b) ^ number >> 19;
}

#endif
