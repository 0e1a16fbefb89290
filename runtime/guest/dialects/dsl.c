// The parts of the DSL that are not atomics or futexes.
#include "guest/memory/access.h"

enum { MAX_CHOICES = 1024 };

typedef enum Relation { RELATION_LESS, RELATION_LESS_UNSIGNED, RELATION_EQUAL } Relation;

static void doorway(void) {
    if (guest.main == 0 && guest.block->phase == PHASE_TRYING) guest.block->phase = PHASE_WAITING;
}

static uint32_t choose(int count) {
    if (count <= 0) guest_fail(FAILURE_NO_CHOICE, 0);
    if (count > MAX_CHOICES) guest_refuse(REFUSAL_CHOICES);
    return guest_choose((uint32_t)count, 0);
}

// A vector load promises no order among its elements, so every order is tried.
static uint32_t choose_bit(uint64_t bits) {
    uint32_t count = 0;
    for (uint64_t rest = bits; rest != 0; rest &= rest - 1) count++;
    for (uint32_t skip = count > 1 ? guest_choose(count, FLAG_HIDDEN) : 0; skip > 0; skip--)
        bits &= bits - 1;
    return (uint32_t)__builtin_ctzll(bits);
}

static uint64_t all_elements(uint32_t count) { return UINT64_MAX >> (MAX_THREADS - count); }

// Two calls, or the compiler would narrow a long too and then pick one of the results.
static int64_t load_element(uint64_t array, uint32_t index, uint32_t size) {
    if (size == sizeof(int32_t))
        return (int32_t)access_use(array + index * sizeof(int32_t), sizeof(int32_t), 0);
    return (int64_t)access_use(array + index * sizeof(int64_t), sizeof(int64_t), 0);
}

// The elements may be counters, so they are only copied, widened and compared, and with nothing but
// each other and the user's limit. Hence the first maximum is an element, and no least value.
static int64_t scan_max(uint64_t array, uint32_t count, UNUSED third, UNUSED fourth, UNUSED fifth,
                        uint32_t size) {
    uint32_t index = choose_bit(all_elements(count));
    uint64_t unread = all_elements(count) & ~(UINT64_C(1) << index);
    int64_t largest = load_element(array, index, size);
    while (unread != 0) {
        index = choose_bit(unread);
        unread &= ~(UINT64_C(1) << index);
        const int64_t value = load_element(array, index, size);
        if (value > largest) largest = value;
    }
    return largest;
}

static bool is_related(int64_t value, Relation relation, int64_t limit) {
    if (relation == RELATION_EQUAL) return value == limit;
    if (relation == RELATION_LESS) return value < limit;
    return (uint64_t)value < (uint64_t)limit;
}

static uint64_t scan_matches(uint64_t array, uint32_t count, uint32_t size, Relation relation,
                             int64_t limit) {
    uint64_t matches = 0;
    for (uint64_t unread = all_elements(count); unread != 0;) {
        const uint32_t index = choose_bit(unread);
        unread &= ~(UINT64_C(1) << index);
        if (is_related(load_element(array, index, size), relation, limit))
            matches |= UINT64_C(1) << index;
    }
    return matches;
}

static uint64_t scan_less(uint64_t array, uint32_t count, int64_t limit, bool is_unsigned,
                          UNUSED fifth, uint32_t size) {
    return scan_matches(array, count, size, is_unsigned ? RELATION_LESS_UNSIGNED : RELATION_LESS,
                        limit);
}

static uint64_t scan_equal(uint64_t array, uint32_t count, int64_t limit, UNUSED fourth,
                           UNUSED fifth, uint32_t size) {
    return scan_matches(array, count, size, RELATION_EQUAL, limit);
}

const Import guest_dsl_imports[] = {
    IMPORT("picklock_doorway", doorway, 0),
    IMPORT("picklock_choose", choose, 0),
    IMPORT("picklock_scan_max", scan_max, sizeof(int)),
    IMPORT("picklock_scan_max_long", scan_max, sizeof(long)),
    IMPORT("picklock_scan_less", scan_less, sizeof(int)),
    IMPORT("picklock_scan_less_long", scan_less, sizeof(long)),
    IMPORT("picklock_scan_equal", scan_equal, sizeof(int)),
    IMPORT("picklock_scan_equal_long", scan_equal, sizeof(long)),
    {0},
};
