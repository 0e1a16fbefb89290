// rand() and its kin. At first a call gives any of a few samples, whatever the seed, so that a
// thread which draws for ever has few states. Where a failure turns out to be due to those samples
// (engine/check/chance.h), the calls give the numbers that glibc gives for the seed.
#include "guest/libc/random.h"

#include "guest/memory/access.h"
#include "guest/stepping/samples.h"
#include "guest/stepping/traits.h"

// A generator is a word that has its seed in the upper half, and counts its draws in the lower.
// The two lie in fields of the set-up's record that it has no use for.
#define ADDITIVE_GENERATOR RECORD_FIELD(INIT_THREAD, argument)
#define CONGRUENTIAL_GENERATOR RECORD_FIELD(INIT_THREAD, key_count)
#define IS_SEEDED (UINT64_C(1) << 31)

enum { LONG_LAG = 31, SHORT_LAG = 3, DISCARDED = 310 };

static bool follows_seeds(void) { return has_trait(0, TRAIT_FOLLOWS_SEEDS); }

// C does not say which numbers a seed gives, so this too is only a sample.
static uint64_t give_sample(uint64_t value) {
    guest.operation.detail = SAMPLE_SEEDED;
    guest.operation.expected = value;
    guest_choose(1, FLAG_SAMPLE);
    return value;
}

static uint64_t advance(uint64_t generator) {
    return record_update(generator, UPDATE_ADD, 1, 0, FLAG_HIDDEN);
}

static void sow(uint64_t generator, uint32_t seed) {
    if (follows_seeds())
        record_update(generator, UPDATE_EXCHANGE, (uint64_t)seed << 32 | IS_SEEDED, 0, FLAG_HIDDEN);
}

// The numbers of one seed, as far as they were last needed. It only saves time.
static struct {
    uint32_t seed; // never zero, once it is in use
    uint32_t made;
    uint32_t ring[LONG_LAG];
} sequence;

static void begin_sequence(uint32_t seed) {
    sequence.seed = sequence.ring[0] = seed;
    sequence.made = 0;
    for (uint32_t index = 1; index < LONG_LAG; index++) {
        const int64_t product = INT64_C(16807) * (int32_t)sequence.ring[index - 1] % INT32_MAX;
        sequence.ring[index] = (uint32_t)(product < 0 ? product + INT32_MAX : product);
    }
}

// Each number is the sum of two earlier ones. It is not inlined, so that what it has worked with is
// no part of the thread's state.
__attribute__((noinline)) static uint32_t additive_number(uint64_t generator) {
    const uint32_t seed = generator >> 32 != 0 ? (uint32_t)(generator >> 32) : 1;
    const uint32_t wanted = (uint32_t)(generator % IS_SEEDED) + DISCARDED;
    if (sequence.seed != seed || sequence.made > wanted + LONG_LAG) begin_sequence(seed);
    for (; sequence.made <= wanted; sequence.made++)
        sequence.ring[(sequence.made + SHORT_LAG) % LONG_LAG] +=
            sequence.ring[sequence.made % LONG_LAG];
    return sequence.ring[(wanted + SHORT_LAG) % LONG_LAG] >> 1;
}

// POSIX gives this one. Two of its steps are one step of the same form, so it leaps by squaring.
static uint64_t congruential_number(uint64_t generator) {
    uint64_t state = (generator & IS_SEEDED) != 0 ? generator >> 32 << 16 | 0x330e : 0;
    uint64_t factor = UINT64_C(0x5deece66d);
    uint64_t term = 11;
    for (uint64_t steps = generator % IS_SEEDED + 1; steps != 0; steps /= 2) {
        if (steps % 2 != 0) state = state * factor + term;
        term *= factor + 1;
        factor *= factor;
    }
    return state % (UINT64_C(1) << RANDOM_WIDE_BITS);
}

static uint64_t draw(void) {
    return follows_seeds() ? give_sample(additive_number(advance(ADDITIVE_GENERATOR)))
                           : sample_random();
}

enum { SPARE_BITS = RANDOM_WIDE_BITS - 31 };

uint64_t random_draw_wide(void) {
    if (!follows_seeds()) return sample_random() << SPARE_BITS;
    const uint64_t number = congruential_number(advance(CONGRUENTIAL_GENERATOR));
    give_sample(number >> SPARE_BITS);
    return number;
}

static uint64_t draw_long(void) {
    return follows_seeds() ? random_draw_wide() >> SPARE_BITS : sample_random();
}

// Three steps of the generator in C's standard give 11, 10 and 10 bits.
static uint64_t follow_seed(uint64_t seed, uint32_t state) {
    uint32_t number = 0;
    for (uint32_t part = 0; part < 3; part++) {
        state = state * 1103515245 + 12345;
        number = number << 10 ^ (state >> 16) % (part == 0 ? 2048 : 1024);
    }
    access_store(seed, sizeof(int), state, FLAG_PLAIN);
    return give_sample(number);
}

// A local, or a global by itself. Elsewhere an open value would have to be heeded.
static bool is_plain_variable(uint64_t seed) {
    return access_is_private(seed, sizeof(int), true) ||
           (seed - IMAGE_BASE < IMAGE_SIZE && seed % WORD_SIZE == 0 &&
            access_room(seed) == sizeof(int));
}

// A sample does not move the seed on, so that it makes no new states, but threads can race on it.
static uint64_t draw_with_seed(uint64_t seed) {
    uint64_t value = access_use(seed, sizeof(int), FLAG_PLAIN);
    if (follows_seeds()) return follow_seed(seed, (uint32_t)value);
    if (!is_plain_variable(seed) && guest.unheeded_draws[guest.block->site] == DRAW_RANDOM) {
        guest.has_spent_seed = true;
        value = SPENT_SEED + guest.block->site;
    } else if (guest_draws_unheeded(DRAW_RANDOM)) {
        value = guest_glance_as(GLANCE_AT_DRAW, value);
    }
    access_store(seed, sizeof(int), value, FLAG_PLAIN);
    return sample_random();
}

static void seed_additive(uint32_t seed) { sow(ADDITIVE_GENERATOR, seed); }

static void seed_congruential(uint32_t seed) { sow(CONGRUENTIAL_GENERATOR, seed); }

const Import guest_random_imports[] = {
    IMPORT("rand", draw, 0),
    IMPORT("rand_r", draw_with_seed, 0),
    IMPORT("random", draw, 0),
    IMPORT("lrand48", draw_long, 0),
    IMPORT("srand", seed_additive, 0),
    IMPORT("srandom", seed_additive, 0),
    IMPORT("srand48", seed_congruential, 0),
    {0},
};
