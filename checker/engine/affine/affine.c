// All rests on one fact: a linear function has its least and its greatest value at corners of the
// region. The corners of a chain have its first few shifts at zero, and the rest at their most.
//
// A division splits each slope into a multiple of the divisor and a small rest. The multiples come
// out exactly. The quotient is then linear just if what is left stays between two multiples of the
// divisor. That one rule covers masks, shifts, the wrap of a type, and the multiplications that
// compilers make of a division.
#include "engine/affine/affine.h"

#include <stddef.h>

// No sum or product of a few numbers that stay within this overflows unnoticed.
#define GREATEST_INTEGER ((power_of_two(126) - 1) * 2 + 1)

// A number that runs through more is no better known for being cut where it leaves one.
enum { MOST_WINDOWS = 4 };

Integer integer_floor(Integer dividend, Integer divisor) {
    if ((divisor & (divisor - 1)) == 0)
        return dividend >> ((uint64_t)divisor != 0
                                ? __builtin_ctzll((uint64_t)divisor)
                                : 64 + __builtin_ctzll((uint64_t)(divisor >> 64)));
    return dividend / divisor - (dividend % divisor < 0);
}

Integer integer_remainder(Integer dividend, Integer divisor) {
    if ((divisor & (divisor - 1)) == 0) return dividend & (divisor - 1);
    return dividend % divisor + (dividend % divisor < 0 ? divisor : 0);
}

static uint32_t length_of(Integer number) {
    if (number < 0) number = ~number;
    const uint64_t high = (uint64_t)(number >> 64);
    return high != 0     ? 128 - (uint32_t)__builtin_clzll(high)
           : number != 0 ? 64 - (uint32_t)__builtin_clzll((uint64_t)number)
                         : 0;
}

// `*sum += one * other`. False if that may not fit.
static bool add_product(Integer *sum, Integer one, Integer other) {
    return length_of(one) + length_of(other) <= 127 && length_of(one) < 127 &&
           length_of(other) < 127 &&
           !(one < 0 && other < 0 && length_of(one) + length_of(other) == 127) &&
           !__builtin_add_overflow(*sum, one * other, sum);
}

Affine affine_add(Affine one, Integer factor, Affine other) {
    Affine sum = affine_constant(one.constant);
    bool fits =
        !one.is_unknown && !other.is_unknown && add_product(&sum.constant, factor, other.constant);
    for (uint32_t first = 0, second = 0; fits && (first < one.count || second < other.count);) {
        const uint32_t ones = first < one.count ? one.shifts[first] : MOST_SHIFTS;
        const uint32_t others = second < other.count ? other.shifts[second] : MOST_SHIFTS;
        Integer slope = ones <= others ? one.slopes[first++] : 0;
        if (others <= ones) fits = add_product(&slope, factor, other.slopes[second++]);
        if (slope == 0) continue;
        fits = fits && sum.count < MOST_SLOPES;
        if (!fits) break;
        sum.shifts[sum.count] = (uint8_t)(ones < others ? ones : others);
        sum.slopes[sum.count++] = slope;
    }
    return fits ? sum : affine_unknown();
}

Interval affine_interval(const Region *region, const Affine *number) {
    Interval interval = {number->constant, number->constant};
    bool fits = true;
    Integer sum = 0;
    Interval sums = {0, 0}; // of the last few slopes of a chain
    for (uint32_t index = number->count; fits && index-- > 0;) {
        const Shift shift = region->shifts[number->shifts[index]];
        fits = !__builtin_add_overflow(sum, number->slopes[index], &sum);
        if (sum < sums.least) sums.least = sum;
        if (sum > sums.most) sums.most = sum;
        if (index > 0 && region->shifts[number->shifts[index - 1]].chain == shift.chain) continue;
        fits = fits && add_product(&interval.least, sums.least, shift.most) &&
               add_product(&interval.most, sums.most, shift.most);
        sum = sums.least = sums.most = 0;
    }
    return fits ? interval : (Interval){-GREATEST_INTEGER, GREATEST_INTEGER};
}

bool affine_is_fixed(const Region *region, const Affine *number) {
    for (uint32_t index = 0; index < number->count; index++)
        if (region->shifts[number->shifts[index]].most != 0) return false;
    return !number->is_unknown;
}

Integer affine_at(const Affine *number, const uint64_t *shifts) {
    Integer value = number->constant;
    for (uint32_t index = 0; index < number->count; index++)
        value += number->slopes[index] * shifts[number->shifts[index]];
    return value;
}

// The interval, narrowed by a tie if the number is the difference of two shifts.
static Interval tied_interval(Region *region, const Affine *number, Interval interval) {
    const RegionObserver *observer = region->observer;
    if (number->count != 2 || number->slopes[0] != -number->slopes[1] || observer == NULL ||
        observer->ties == NULL)
        return interval;
    Tie tie = {.lower = number->shifts[0], .upper = number->shifts[1]};
    const Integer slope = number->slopes[1];
    Interval tied = {number->constant, number->constant};
    if (!observer->ties(region, &tie) || tie.least > tie.most ||
        !add_product(&tied.least, slope, slope > 0 ? tie.least : tie.most) ||
        !add_product(&tied.most, slope, slope > 0 ? tie.most : tie.least))
        return interval;
    tied = (Interval){tied.least > interval.least ? tied.least : interval.least,
                      tied.most < interval.most ? tied.most : interval.most};
    return tied.least <= tied.most ? tied : interval;
}

static void note_comparison(Region *region, const Affine *number, bool is_settled) {
    if (region->observer != NULL && region->observer->compares != NULL)
        region->observer->compares(region, number, is_settled);
}

// With a divisor of zero, only the sign counts.
static Integer window_of(Integer value, Integer divisor) {
    return divisor == 0 ? -(Integer)(value < 0) : integer_floor(value, divisor);
}

// The one window in which the number lies, as a constant.
static Affine find_window(Region *region, Affine number, Integer divisor) {
    if (number.is_unknown) return number;
    const Interval whole = affine_interval(region, &number);
    Interval interval = whole;
    if (window_of(whole.least, divisor) != window_of(whole.most, divisor))
        interval = tied_interval(region, &number, whole);
    const Integer window = window_of(interval.least, divisor);
    const bool is_settled = window == window_of(interval.most, divisor);
    region->has_used_tie |=
        is_settled && (interval.least != whole.least || interval.most != whole.most);
    if (is_settled && divisor == 0) note_comparison(region, &number, true);
    if (is_settled) return affine_constant(window);
    if (interval.most != GREATEST_INTEGER &&
        window_of(interval.most, divisor) - MOST_WINDOWS < window) {
        const Affine from_edge = affine_add(number, -(window + 1), affine_constant(divisor));
        note_comparison(region, &from_edge, false);
    }
    return affine_unknown();
}

Affine affine_divide(Region *region, Affine number, Integer divisor) {
    if (number.is_unknown || divisor == 1) return number;
    if (number.count > 0 && region->observer != NULL && region->observer->divides != NULL)
        region->observer->divides(region, &number, divisor);
    Affine quotient = affine_constant(0);
    for (uint32_t index = 0; index < number.count; index++) {
        const Integer multiple = integer_floor(number.slopes[index], divisor) +
                                 (integer_remainder(number.slopes[index], divisor) > divisor / 2);
        quotient = affine_add(quotient, multiple, affine_shifted(0, number.shifts[index], 1));
    }
    const Affine rest = affine_add(number, -divisor, quotient);
    return affine_add(quotient, 1, find_window(region, rest, divisor));
}

Affine affine_remainder(Region *region, Affine number, Integer divisor) {
    return affine_add(number, -divisor, affine_divide(region, number, divisor));
}

Affine affine_is_negative(Region *region, Affine number) {
    return affine_add(affine_constant(0), -1, find_window(region, number, 0));
}

// Whether it misses zero by its remainder alone.
static bool steps_over_zero(const Region *region, const Affine *number) {
    Integer step = 0;
    for (uint32_t index = 0; index < number->count; index++) {
        if (region->shifts[number->shifts[index]].most == 0) continue;
        for (Integer other = number->slopes[index]; other != 0;) {
            const Integer rest = step % other;
            step = other;
            other = rest;
        }
    }
    return step != 0 && number->constant % step != 0;
}

Affine affine_is_zero(Region *region, Affine number) {
    if (number.is_unknown) return number;
    if (steps_over_zero(region, &number)) return affine_constant(0);
    const Affine is_below = affine_is_negative(region, number);
    if (is_below.is_unknown || is_below.constant != 0)
        return is_below.is_unknown ? is_below : affine_constant(0);
    return affine_is_negative(region, affine_add(number, -1, affine_constant(1)));
}

Affine affine_bits(Region *region, Affine number, uint32_t first, uint32_t count) {
    return affine_remainder(region, affine_divide(region, number, power_of_two(first)),
                            power_of_two(count));
}
