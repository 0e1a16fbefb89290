// Numbers packed states of any width in the order of their arrival.
//
// A slot holds a state's number plus one. The bits that no number needs hold more of its hash, so a
// look-up seldom reads a state other than the one that it is after.
#ifndef PICKLOCK_ENGINE_SEARCH_STATE_SET_H
#define PICKLOCK_ENGINE_SEARCH_STATE_SET_H

#include "base/array.h"

#include <stdint.h>

#define NOT_IN_SET UINT32_MAX

typedef struct StateSet {
    uint32_t words;
    size_t count;
    ARRAY(uint64_t) states;
    uint32_t *slots;
    uint32_t mask; // the number of slots, less one
} StateSet;

void state_set_start(StateSet *set, uint32_t words);
void state_set_release(StateSet *set);

// Makes room for so many more states. False, with the run stopped, if there is none.
bool state_set_reserve(StateSet *set, size_t more);

// Saves growing step by step to so many states, if there is plenty of memory.
void state_set_expect(StateSet *set, size_t count);

static inline const uint64_t *state_set_get(const StateSet *set, size_t number) {
    return &set->states.items[number * set->words];
}

static inline bool states_are_equal(const uint64_t *one, const uint64_t *other, uint32_t words) {
    uint64_t difference = one[0] ^ other[0];
    for (uint32_t word = 1; word < words; word++) difference |= one[word] ^ other[word];
    return difference == 0;
}

static inline uint32_t state_hash(const uint64_t *state, uint32_t words) {
    uint64_t hash = 0;
    for (uint32_t word = 0; word < words; word++) {
        hash = (hash ^ state[word]) * UINT64_C(0x9e3779b97f4a7c15);
        hash ^= hash >> 32;
    }
    return (uint32_t)((hash * UINT64_C(0xd1342543de82ef95)) >> 32);
}

// From this slot on, the first that is free or whose bits of hash agree.
static inline uint32_t state_set_likely_slot(const StateSet *set, uint32_t hash, uint32_t slot) {
    while (set->slots[slot & set->mask] != 0 &&
           ((set->slots[slot & set->mask] ^ hash) & ~set->mask) != 0)
        slot++;
    return slot & set->mask;
}

static inline uint32_t state_set_number_in(const StateSet *set, uint32_t slot) {
    return (set->slots[slot] & set->mask) - 1;
}

// From this slot on, the one that has the state, or else the free one where it belongs.
static inline uint32_t state_set_slot(const StateSet *set, const uint64_t *state, uint32_t hash,
                                      uint32_t slot) {
    for (;; slot++) {
        slot = state_set_likely_slot(set, hash, slot);
        if (set->slots[slot] == 0 ||
            states_are_equal(state_set_get(set, state_set_number_in(set, slot)), state, set->words))
            return slot;
    }
}

static inline uint32_t state_set_find(const StateSet *set, const uint64_t *state) {
    const uint32_t hash = state_hash(state, set->words);
    return state_set_number_in(set, state_set_slot(set, state, hash, hash));
}

// There must be room. A new state gets the number that `count` had.
uint32_t state_set_add(StateSet *set, const uint64_t *state);

// The same two for many states, whose cache misses overlap. `numbers` gets one for each.
void state_set_find_all(const StateSet *set, const uint64_t *states, size_t count,
                        uint32_t *numbers);
void state_set_add_all(StateSet *set, const uint64_t *states, size_t count, uint32_t *numbers);

#endif
