// The few values that are tried where a call could give any of very many.
#ifndef PICKLOCK_GUEST_STEPPING_SAMPLES_H
#define PICKLOCK_GUEST_STEPPING_SAMPLES_H

#include "guest/stepping/step.h"

#include <stdlib.h>

// The size of an integer, in bytes, is added to its kind.
typedef enum SampleKind {
    SAMPLE_RANDOM = 0,
    SAMPLE_SEEDED = 1, // the one value, which the operation has in `expected`
    SAMPLE_SIGNED = 16,
    SAMPLE_UNSIGNED = 32
} SampleKind;

enum { RANDOM_SAMPLE_COUNT = 4, INTEGER_SAMPLE_COUNT = 8 };

static inline bool operation_samples_rand(const Operation *operation) {
    return (operation->flags & FLAG_SAMPLE) != 0 && operation->detail == SAMPLE_RANDOM;
}

static inline uint64_t sample_value(SampleKind kind, uint32_t index) {
    // Both ends of the range and its thirds, with every remainder by 2, 3 and 4.
    static const uint32_t random[RANDOM_SAMPLE_COUNT] = {0, 715827889, 1431655766, RAND_MAX};
    if (kind == SAMPLE_RANDOM) return random[index];
    const uint64_t all = size_mask(kind % SAMPLE_SIGNED);
    switch (index) {
    case 4: return 10;
    case 5: return all / 2;
    case 6: return kind < SAMPLE_UNSIGNED ? ~(all / 2) : all / 2 + 1;
    case 7: return kind < SAMPLE_UNSIGNED ? UINT64_MAX : all;
    default: return index;
    }
}

static inline uint64_t sample_draw(SampleKind kind) {
    guest.operation.detail = (uint16_t)kind;
    return sample_value(
        kind, guest_choose(kind == SAMPLE_RANDOM ? RANDOM_SAMPLE_COUNT : INTEGER_SAMPLE_COUNT,
                           FLAG_SAMPLE));
}

// An unheeded rand_r() leaves this and its site in a shared seed. Whoever else reads that has a use
// for the call after all.
#define SPENT_SEED UINT32_C(0xa5c00000)

static inline void sample_heed_spent_seed(uint32_t word) {
    const uint32_t site = word - SPENT_SEED;
    if (site < guest.site_count && guest.unheeded_draws[site] == DRAW_RANDOM &&
        guest.unheeded_draws[guest.block->site] != DRAW_RANDOM)
        guest_stop(OPERATION_EXTEND, EXTENSION_HEEDING, 0, 0, site);
}

static inline uint64_t sample_random(void) {
    return guest_draws_unheeded(DRAW_RANDOM) ? guest_glance_as(GLANCE_AT_DRAW, 0) & RAND_MAX
                                             : sample_draw(SAMPLE_RANDOM);
}

#endif
