#include "guest/libc/digits.h"

enum { LIMB_DIGITS = 9, LIMB = 1000000000, MOST_FACTORS_AT_ONCE = 12 };

static uint32_t power_of(uint32_t base, int32_t exponent) {
    uint32_t power = 1;
    for (; exponent > 0; exponent--) power *= base;
    return power;
}

// Multiplies the limbs from `first` up, and adds to them.
static void multiply_and_add(Digits *digits, int32_t first, uint32_t factor, uint64_t carry) {
    for (int32_t index = first; index < digits->count || carry != 0; index++) {
        if (index == digits->count) digits->limbs[digits->count++] = 0;
        carry += (uint64_t)digits->limbs[index] * factor;
        digits->limbs[index] = (uint32_t)(carry % LIMB);
        carry /= LIMB;
    }
}

// To halve a number is to multiply it by five and move the point.
void digits_set(Digits *digits, Binary binary) {
    const int32_t exponent = binary.digits != 0 ? binary.exponent : 0;
    digits->count = 0;
    digits->lowest_kept = digits->lowest_place = exponent < 0 ? exponent : 0;
    multiply_and_add(digits, 0, 1, binary.digits);
    for (int32_t left = exponent < 0 ? -exponent : exponent; left > 0; left -= MOST_FACTORS_AT_ONCE)
        multiply_and_add(digits, 0,
                         power_of(exponent < 0 ? 5 : 2,
                                  left < MOST_FACTORS_AT_ONCE ? left : MOST_FACTORS_AT_ONCE),
                         0);
}

uint32_t digits_at(const Digits *digits, int32_t place) {
    const int32_t index = place - digits->lowest_place;
    if (place < digits->lowest_kept || index >= digits->count * LIMB_DIGITS) return 0;
    return digits->limbs[index / LIMB_DIGITS] / power_of(10, index % LIMB_DIGITS) % 10;
}

int32_t digits_exponent(const Digits *digits) {
    for (int32_t place = digits->lowest_place + digits->count * LIMB_DIGITS;
         place-- > digits->lowest_kept;)
        if (digits_at(digits, place) != 0) return place;
    return 0;
}

static bool rounds_up(const Digits *digits, int32_t place) {
    const uint32_t next = digits_at(digits, place - 1);
    if (next != 5) return next > 5;
    for (int32_t lower = place - 2; lower >= digits->lowest_kept; lower--)
        if (digits_at(digits, lower) != 0) return true;
    return digits_at(digits, place) % 2 != 0;
}

void digits_round(Digits *digits, int32_t place) {
    if (place <= digits->lowest_kept) return;
    const int32_t index = place - digits->lowest_place;
    if (rounds_up(digits, place))
        multiply_and_add(digits, index / LIMB_DIGITS, 1, power_of(10, index % LIMB_DIGITS));
    digits->lowest_kept = place;
}
