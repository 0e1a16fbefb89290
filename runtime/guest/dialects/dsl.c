// The parts of the DSL that are not atomics or futexes.
#include "guest/memory/access.h"

enum { MAX_CHOICES = 1024 };

typedef enum Scan { SCAN_MAX = 1, SCAN_LESS, SCAN_EQUAL } Scan;

static void doorway(void) {
    if (guest.main == 0 && guest.block->phase == PHASE_TRYING) guest.block->phase = PHASE_WAITING;
}

static uint32_t choose(int count) {
    if (count <= 0) guest_fail(FAILURE_NO_CHOICE, 0);
    if (count > MAX_CHOICES) guest_refuse(REFUSAL_CHOICES);
    return guest_choose((uint32_t)count, 0);
}

static uint32_t choose_bit(uint64_t bits) {
    uint32_t count = 0;
    for (uint64_t rest = bits; rest != 0; rest &= rest - 1) count++;
    for (uint32_t skip = count > 1 ? guest_choose(count, FLAG_HIDDEN) : 0; skip > 0; skip--)
        bits &= bits - 1;
    return (uint32_t)__builtin_ctzll(bits);
}

// A vector load promises no order among its elements, so every order is tried.
static uint64_t scan(uint64_t array, uint32_t count, int32_t limit, UNUSED fourth, UNUSED fifth,
                     uint32_t kind) {
    uint64_t result = kind == SCAN_MAX ? (uint32_t)INT32_MIN : 0;
    if (kind == SCAN_MAX) limit = 0;
    for (uint64_t unread = UINT64_MAX >> (MAX_THREADS - count); unread != 0;) {
        const uint32_t index = choose_bit(unread);
        unread &= ~(UINT64_C(1) << index);
        const int32_t value =
            (int32_t)access_load(array + index * sizeof(int32_t), sizeof(int32_t), 0);
        if (kind == SCAN_MAX)
            result = value > (int32_t)result ? (uint32_t)value : result;
        else if (kind == SCAN_LESS ? value < limit : value == limit)
            result |= UINT64_C(1) << index;
    }
    return result;
}

const Import guest_dsl_imports[] = {
    IMPORT("picklock_doorway", doorway, 0),          IMPORT("picklock_choose", choose, 0),
    IMPORT("picklock_scan_max", scan, SCAN_MAX),     IMPORT("picklock_scan_less", scan, SCAN_LESS),
    IMPORT("picklock_scan_equal", scan, SCAN_EQUAL), {0},
};
