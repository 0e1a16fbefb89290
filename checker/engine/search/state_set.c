#include "engine/search/state_set.h"

#include "base/limits.h"

// The top bit of a state's number is left free for marks.
enum {
    FIRST_SLOT_COUNT = 256,
    MAX_STATES = INT32_MAX - 1,
    AHEAD = 24, // how far ahead of its use memory is asked for
    STATES_BETWEEN_POLLS = 1 << 16
};

void state_set_start(StateSet *set, uint32_t words) {
    *set = (StateSet){.words = words,
                      .slots = allocate(FIRST_SLOT_COUNT, sizeof *set->slots),
                      .mask = FIRST_SLOT_COUNT - 1};
}

void state_set_release(StateSet *set) {
    ARRAY_RELEASE(&set->states);
    release(set->slots);
    *set = (StateSet){0};
}

static bool grow_slots(StateSet *set, size_t slot_count) {
    uint32_t *slots = try_allocate(slot_count, sizeof *slots);
    const uint32_t mask = (uint32_t)(slot_count - 1);
    for (size_t number = 0; slots != NULL && number < set->count; number++) {
        if (number % STATES_BETWEEN_POLLS == 0 && limits_reached()) {
            release(slots);
            return false;
        }
        if (number + AHEAD < set->count)
            __builtin_prefetch(
                &slots[state_hash(state_set_get(set, number + AHEAD), set->words) & mask]);
        const uint32_t hash = state_hash(state_set_get(set, number), set->words);
        uint32_t slot = hash & mask;
        while (slots[slot] != 0) slot = (slot + 1) & mask;
        slots[slot] = (hash & ~mask) | ((uint32_t)number + 1);
    }
    if (slots == NULL) return false;
    release(set->slots);
    set->slots = slots;
    set->mask = mask;
    return true;
}

bool state_set_reserve(StateSet *set, size_t more) {
    const size_t wanted = set->count + more;
    if (wanted > MAX_STATES) {
        limits_stop(STOP_MEMORY);
        return false;
    }
    size_t slot_count = (size_t)set->mask + 1;
    while (slot_count < 2 * wanted) slot_count *= 2;
    return (slot_count - 1 == set->mask || grow_slots(set, slot_count)) &&
           ARRAY_TRY_RESERVE(&set->states, wanted * set->words);
}

void state_set_expect(StateSet *set, size_t count) {
    enum {
        BYTES_FOR_EACH_STATE = 64
    }; // about what a graph takes, so the slots are not what runs out
    if (count > MAX_STATES || !limits_have_room(count * BYTES_FOR_EACH_STATE)) return;
    size_t slot_count = (size_t)set->mask + 1;
    while (slot_count < 2 * count) slot_count *= 2;
    if (slot_count - 1 != set->mask) grow_slots(set, slot_count);
}

static inline uint32_t add_hashed(StateSet *set, const uint64_t *state, uint32_t hash) {
    const uint32_t slot = state_set_slot(set, state, hash, hash);
    if (set->slots[slot] == 0) {
        for (uint32_t word = 0; word < set->words; word++)
            set->states.items[set->states.count++] = state[word];
        set->slots[slot] = (hash & ~set->mask) | (uint32_t)++set->count;
    }
    return state_set_number_in(set, slot);
}

uint32_t state_set_add(StateSet *set, const uint64_t *state) {
    return add_hashed(set, state, state_hash(state, set->words));
}

// Until a state's number is known, its place in `numbers` holds its hash.
static void hash_all(const StateSet *set, const uint64_t *states, size_t count, uint32_t *numbers) {
    for (size_t index = 0; index < count; index++)
        numbers[index] = state_hash(&states[index * set->words], set->words);
    for (size_t index = 0; index < count && index < 2 * (size_t)AHEAD; index++)
        __builtin_prefetch(&set->slots[numbers[index] & set->mask]);
}

void state_set_find_all(const StateSet *shared_set, const uint64_t *states, size_t count,
                        uint32_t *numbers) {
    const StateSet set = *shared_set;
    hash_all(&set, states, count, numbers);
    for (size_t index = 0; index < count; index++) {
        if (index + 2 * (size_t)AHEAD < count)
            __builtin_prefetch(&set.slots[numbers[index + 2 * (size_t)AHEAD] & set.mask]);
        const uint32_t hash = numbers[index];
        numbers[index] = state_set_number_in(&set, state_set_likely_slot(&set, hash, hash));
        __builtin_prefetch(state_set_get(&set, numbers[index] + (numbers[index] == NOT_IN_SET)));
    }
    for (size_t index = 0; index < count; index++) {
        const uint64_t *state = &states[index * set.words];
        if (numbers[index] != NOT_IN_SET &&
            !states_are_equal(state_set_get(&set, numbers[index]), state, set.words))
            numbers[index] = state_set_find(&set, state);
    }
}

void state_set_add_all(StateSet *set, const uint64_t *states, size_t count, uint32_t *numbers) {
    StateSet local = *set;
    hash_all(&local, states, count, numbers);
    for (size_t index = 0; index < count; index++) {
        if (index + 2 * (size_t)AHEAD < count)
            __builtin_prefetch(&local.slots[numbers[index + 2 * (size_t)AHEAD] & local.mask]);
        numbers[index] = add_hashed(&local, &states[index * local.words], numbers[index]);
    }
    *set = local;
}
