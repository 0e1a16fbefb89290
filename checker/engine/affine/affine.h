// Numbers that are linear in a few *shifts*: whole numbers that say how far some values lie from
// where a sample has them. A *region* says which shifts there are, and how far each can go.
// Whatever these functions give is true at every point of the region; where they cannot, they give
// a number that is not known.
#ifndef PICKLOCK_ENGINE_AFFINE_AFFINE_H
#define PICKLOCK_ENGINE_AFFINE_AFFINE_H

#include <stdbool.h>
#include <stdint.h>

__extension__ typedef __int128 Integer;

enum { MOST_SLOPES = 4, MOST_SHIFTS = 240 };

// Shifts with one `chain` are neighbours, and have one `most`. Each is at least the one before it.
// One whose `most` is zero moves nothing, and only tells where a number comes from.
typedef struct Shift {
    uint64_t most;
    uint32_t chain;
} Shift;

// Something more that is known: `shifts[upper] - shifts[lower]` is at least `least`, and at most
// `most`.
typedef struct Tie {
    uint32_t lower;
    uint32_t upper;
    Integer least;
    Integer most;
} Tie;

// The number is a sum of `constant` and each slope times its shift.
typedef struct Affine {
    Integer constant; // its value at the sample
    Integer slopes[MOST_SLOPES];
    uint8_t shifts[MOST_SLOPES]; // in rising order
    uint8_t count;
    bool is_unknown;
} Affine;

typedef struct Region Region;

// Whoever makes a region may want to hear what a finer one would need. Any of these may be NULL.
typedef struct RegionObserver {
    // The number is about to be divided, and rounded down.
    void (*divides)(Region *region, const Affine *number, Integer divisor);
    // The number has been compared with zero, or would have been rounded down to another multiple
    // if it were below zero. `is_settled` if that goes the same way in all the region.
    void (*compares)(Region *region, const Affine *number, bool is_settled);
    // A tie between the two shifts, which is asked for only if it would help. False if there is
    // none.
    bool (*ties)(Region *region, Tie *tie);
} RegionObserver;

struct Region {
    Shift shifts[MOST_SHIFTS];
    uint32_t count;
    const RegionObserver *observer; // or NULL
    bool has_used_tie;
};

typedef struct Interval {
    Integer least;
    Integer most;
} Interval;

static inline Affine affine_constant(Integer constant) { return (Affine){.constant = constant}; }

static inline Affine affine_unknown(void) { return (Affine){.is_unknown = true}; }

static inline Affine affine_shifted(Integer constant, uint32_t shift, Integer slope) {
    return (Affine){constant, {slope}, {(uint8_t)shift}, 1, false};
}

static inline Integer power_of_two(uint32_t exponent) { return (Integer)1 << exponent; }

// These round down, and take a positive divisor.
Integer integer_floor(Integer dividend, Integer divisor);
Integer integer_remainder(Integer dividend, Integer divisor);

// one + factor * other.
Affine affine_add(Affine one, Integer factor, Affine other);

// For a number that is known.
Interval affine_interval(const Region *region, const Affine *number);

// Whether it is known, and the same in all the region.
bool affine_is_fixed(const Region *region, const Affine *number);

// Its value where the shifts are these.
Integer affine_at(const Affine *number, const uint64_t *shifts);

// The divisor is positive. The first rounds down.
Affine affine_divide(Region *region, Affine number, Integer divisor);
Affine affine_remainder(Region *region, Affine number, Integer divisor);

// Each gives the constant 1 or 0.
Affine affine_is_negative(Region *region, Affine number);
Affine affine_is_zero(Region *region, Affine number);

// So many bits of it, from `first` up.
Affine affine_bits(Region *region, Affine number, uint32_t first, uint32_t count);

#endif
