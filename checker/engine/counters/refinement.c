#include "engine/counters/refinement.h"

enum { LONGEST_PERIOD = 256, LONGEST_PERIOD_OF_A_MASK = 64 };

static Integer magnitude(Integer number) { return number < 0 ? -number : number; }

static bool is_power_of_two(Integer number) { return number > 0 && (number & (number - 1)) == 0; }

static uint32_t logarithm(Integer power) {
    uint32_t exponent = 0;
    for (; power > 1; power /= 2) exponent++;
    return exponent;
}

// Whether, over the whole of its type, the quotient is linear but for a step or two.
static bool period_suits(const Family *family, uint64_t factor, Integer slope, Integer divisor) {
    const Integer rest = integer_remainder(integer_remainder(slope, divisor) * factor, divisor);
    const Integer periods = power_of_two(family->width) / ((Integer)family->period * factor);
    const Integer drift = rest > divisor / 2 ? divisor - rest : rest;
    return drift == 0 || periods == 0 || drift <= 2 * divisor / periods;
}

// A long mask or shift takes a word apart. One that leaves out the top bit of a byte or two most
// likely guards against a carry, and that bit is no counter of its own.
static bool cut_for(Families *families, uint32_t number, Integer slope, Integer divisor) {
    const Family *family = family_at(families, number);
    if (slope % family->period != 0) return false;
    const Integer unit = magnitude(slope) / family->period;
    if (!is_power_of_two(unit) || !is_power_of_two(divisor) ||
        divisor / unit <= LONGEST_PERIOD_OF_A_MASK)
        return false;
    const uint32_t bit = logarithm(divisor / unit);
    return families_cut(families, number, bit + (bit % 8 == 7));
}

static void note_division(Region *region, const Affine *number, Integer divisor) {
    const Gaps *gaps = (const Gaps *)region;
    for (uint32_t index = 0; index < number->count && !gaps->families->have_changed; index++) {
        const uint32_t owner = gaps_family_of(gaps, number->shifts[index]);
        const Family *family = family_at(gaps->families, owner);
        const Integer slope = number->slopes[index];
        if (period_suits(family, 1, slope, divisor) ||
            cut_for(gaps->families, owner, slope, divisor))
            continue;
        uint64_t factor = 2;
        while (factor <= LONGEST_PERIOD && !period_suits(family, factor, slope, divisor)) factor++;
        families_multiply_period(gaps->families, owner, factor);
    }
}

// The number is zero when the cluster's latest value to be read is at the anchor.
static void anchor_crossing(const Gaps *gaps, uint32_t shift, Integer constant, Integer slope) {
    const uint32_t owner = gaps_family_of(gaps, shift);
    const Family *family = family_at(gaps->families, owner);
    const Integer distance =
        integer_floor((slope > 0 ? -constant : constant) * family->period, magnitude(slope));
    const uint64_t anchor = (gaps->last_read[shift] + (uint64_t)distance) & family_mask(family);
    if (!families_add_anchor(gaps->families, owner, anchor))
        families_add_anchor(gaps->families, owner, (anchor + 1) & family_mask(family));
}

static bool are_opposed(const Gaps *gaps, const Affine *number, uint32_t one, uint32_t other) {
    const Family *first = family_at(gaps->families, gaps_family_of(gaps, number->shifts[one]));
    const Family *second = family_at(gaps->families, gaps_family_of(gaps, number->shifts[other]));
    return number->slopes[one] / first->period == -number->slopes[other] / second->period;
}

static void note_comparison(Region *region, const Affine *number, bool is_settled) {
    const Gaps *gaps = (const Gaps *)region;
    uint32_t free[MOST_SLOPES];
    uint32_t free_count = 0;
    for (uint32_t index = 0; index < number->count && !gaps->families->have_changed; index++) {
        if (region->shifts[number->shifts[index]].most != 0) free[free_count++] = index;
        for (uint32_t other = 0; other < index; other++)
            if (are_opposed(gaps, number, index, other))
                families_merge(gaps->families, gaps_family_of(gaps, number->shifts[index]),
                               gaps_family_of(gaps, number->shifts[other]));
    }
    if (is_settled || gaps->families->have_changed ||
        magnitude(number->constant) > power_of_two(118))
        return;
    if (free_count == 1)
        anchor_crossing(gaps, number->shifts[free[0]], number->constant, number->slopes[free[0]]);
    if (free_count != 2 || !are_opposed(gaps, number, free[0], free[1])) return;
    // The sample has the two as near each other as they can be.
    const uint32_t owner = gaps_family_of(gaps, number->shifts[free[0]]);
    const Family *family = family_at(gaps->families, owner);
    const Integer distance =
        magnitude(number->constant) * family->period / magnitude(number->slopes[free[0]]);
    families_raise_threshold(gaps->families, owner, family->threshold + distance + 1);
}

const RegionObserver refinement_observer = {note_division, note_comparison, gaps_tie};
