// The exact decimal digits of a double, worked out in integers.
#ifndef PICKLOCK_GUEST_LIBC_DIGITS_H
#define PICKLOCK_GUEST_LIBC_DIGITS_H

#include <stdbool.h>
#include <stdint.h>

enum { FRACTION_BITS = 52, EXPONENT_MASK = 0x7ff, EXPONENT_BIAS = 1023 };

// A magnitude: `digits` times two to the `exponent`.
typedef struct Binary {
    uint64_t digits;
    int32_t exponent;
} Binary;

static inline bool binary_is_finite(uint64_t bits) {
    return (bits >> FRACTION_BITS & EXPONENT_MASK) != EXPONENT_MASK;
}

static inline Binary binary_of(uint64_t bits) {
    const uint64_t unit = UINT64_C(1) << FRACTION_BITS;
    const int32_t biased = (int32_t)(bits >> FRACTION_BITS & EXPONENT_MASK);
    return (Binary){bits % unit + (biased != 0 ? unit : 0),
                    (biased != 0 ? biased : 1) - EXPONENT_BIAS - FRACTION_BITS};
}

// No double has more than 767 significant digits.
enum { MOST_LIMBS = 87 };

// A digit's *place* is its power of ten.
typedef struct Digits {
    uint32_t limbs[MOST_LIMBS]; // nine digits each, the lowest first
    int32_t count;
    int32_t lowest_place;
    int32_t lowest_kept; // all below this place count as zero
} Digits;

void digits_set(Digits *digits, Binary binary);
uint32_t digits_at(const Digits *digits, int32_t place);

// The place of the first digit; zero for zero.
int32_t digits_exponent(const Digits *digits);

// To the nearest multiple of ten to the `place`, and at a tie to the even one.
void digits_round(Digits *digits, int32_t place);

#endif
