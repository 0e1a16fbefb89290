#include "guest/libc/conversions.h"

#include "guest/libc/digits.h"
#include "guest/memory/blocks.h"

enum { USUAL_PRECISION = 6, LOWEST_FIXED_EXPONENT = -4, HEXADECIMAL_PLACES = 13 };

// The count of text that is not stored may be open, and so must not be tested.
static bool has_room(const Output *output) {
    if (output->size == 0) return false;
    __asm__("" ::: "memory");
    return output->count + 1 < output->size;
}

void output_put(Output *output, uint8_t byte) {
    if (has_room(output)) {
        const uint64_t address = output->buffer + output->count;
        // The zero at the end will follow it.
        if (output->lowest_source - address <= 1) guest_fail(FAILURE_OVERLAP, 0);
        put_byte(address, byte);
    }
    output->count++;
}

void output_repeat(Output *output, uint8_t byte, int64_t count) {
    for (; count > 0 && has_room(output); count--) output_put(output, byte);
    if (count > 0) output->count += (uint64_t)count;
}

void output_note_source(Output *output, uint64_t address) {
    if (address < output->buffer || address - output->buffer >= output->size) return;
    if (address - output->buffer <= output->count) guest_fail(FAILURE_OVERLAP, 0);
    if (output->lowest_source == 0 || address < output->lowest_source)
        output->lowest_source = address;
}

static bool is_upper(const Conversion *conversion) { return conversion->letter < 'a'; }

static void put_word(Output *output, const Conversion *conversion, const char *word) {
    for (; *word != '\0'; word++)
        output_put(output, (uint8_t)(is_upper(conversion) ? *word & ~0x20 : *word));
}

// With zeros in front, to make up the fewest.
static void put_digits(Output *output, const Conversion *conversion, uint64_t value, uint32_t base,
                       int64_t fewest) {
    const char *digits = is_upper(conversion) ? "0123456789ABCDEF" : "0123456789abcdef";
    uint64_t power = 1;
    int64_t count = value != 0;
    for (; value / power >= base; count++) power *= base;
    output_repeat(output, '0', fewest - count);
    for (; count > 0; count--, power /= base)
        output_put(output, (uint8_t)digits[value / power % base]);
}

static void put_prefix(Output *output, const Conversion *conversion, bool is_hexadecimal,
                       int64_t zeros) {
    if (is_hexadecimal) {
        output_put(output, '0');
        put_word(output, conversion, "x");
    }
    output_repeat(output, '0', zeros);
}

static void put_sign(Output *output, const Conversion *conversion, bool is_negative) {
    if (is_negative || conversion->sign != 0)
        output_put(output, is_negative ? '-' : conversion->sign);
}

static void put_integer(Output *output, const Conversion *conversion, uint64_t bits,
                        int64_t zeros) {
    const uint8_t letter = conversion->letter;
    const bool is_pointer = letter == 'p';
    const uint64_t mask = size_mask(is_pointer ? WORD_SIZE : conversion->size);
    uint64_t value = bits & mask;
    if (is_pointer && value == 0) {
        put_word(output, conversion, "(nil)");
        return;
    }
    if (letter == 'd' || letter == 'i') {
        put_sign(output, conversion, value > mask / 2);
        if (value > mask / 2) value = (0 - value) & mask;
    }
    const uint32_t base = letter == 'o' ? 8 : is_pointer || (letter | 0x20) == 'x' ? 16 : 10;
    const bool shows_base = is_pointer || conversion->is_alternative;
    put_prefix(output, conversion, base == 16 && shows_base && value != 0, zeros);
    const bool has_zero = base == 8 && shows_base;
    if (has_zero) output_put(output, '0');
    put_digits(output, conversion, value, base,
               (conversion->precision >= 0 ? conversion->precision : 1) - has_zero);
}

static void put_exponent(Output *output, const Conversion *conversion, int32_t exponent) {
    const bool is_binary = (conversion->letter | 0x20) == 'a';
    put_word(output, conversion, is_binary ? "p" : "e");
    output_put(output, exponent < 0 ? '-' : '+');
    put_digits(output, conversion, (uint64_t)(exponent < 0 ? -exponent : exponent), 10,
               is_binary ? 1 : 2);
}

static void put_hexadecimal(Output *output, const Conversion *conversion, uint64_t bits) {
    const Binary binary = binary_of(bits);
    uint64_t digits = binary.digits;
    int32_t places = HEXADECIMAL_PLACES;
    if (conversion->precision < 0) {
        for (; places > 0 && digits % 16 == 0; places--) digits /= 16;
    } else if (conversion->precision < places) {
        const int32_t cut = 4 * (places - conversion->precision);
        digits = (digits + (UINT64_C(1) << (cut - 1)) - 1 + (digits >> cut & 1)) >> cut;
        places = conversion->precision;
    }
    put_digits(output, conversion, digits >> 4 * places, 16, 1);
    if (places > 0 || conversion->is_alternative) output_put(output, '.');
    put_digits(output, conversion, digits & ((UINT64_C(1) << 4 * places) - 1), 16, places);
    output_repeat(output, '0', conversion->precision - places);
    put_exponent(output, conversion, binary.digits != 0 ? binary.exponent + FRACTION_BITS : 0);
}

static __attribute__((noinline)) void put_decimal(Output *output, const Conversion *conversion,
                                                  uint64_t bits) {
    const uint32_t style = conversion->letter | 0x20U;
    int32_t places = conversion->precision >= 0 ? conversion->precision : USUAL_PRECISION;
    if (style == 'g' && places > 0) places--;
    Digits digits;
    digits_set(&digits, binary_of(bits));
    digits_round(&digits, (style == 'f' ? 0 : digits_exponent(&digits)) - places);
    const int32_t exponent = digits_exponent(&digits);
    const bool is_fixed =
        style == 'f' || (style == 'g' && exponent >= LOWEST_FIXED_EXPONENT && exponent <= places);
    const int32_t units = is_fixed ? 0 : exponent;
    int32_t last = (style == 'f' ? 0 : exponent) - places;
    while (style == 'g' && !conversion->is_alternative && last < units &&
           digits_at(&digits, last) == 0)
        last++;
    for (int32_t place = exponent > units ? exponent : units; place >= last; place--) {
        output_put(output, (uint8_t)('0' + digits_at(&digits, place)));
        if (place == units && (last < units || conversion->is_alternative)) output_put(output, '.');
    }
    if (!is_fixed) put_exponent(output, conversion, exponent);
}

// The zeros are padding.
static void put_bare(Output *output, const Conversion *conversion, uint64_t bits, int64_t zeros) {
    if (!conversion_is_floating(conversion)) {
        put_integer(output, conversion, bits, zeros);
        return;
    }
    put_sign(output, conversion, (int64_t)bits < 0);
    if (!binary_is_finite(bits)) {
        put_word(output, conversion, bits << (64 - FRACTION_BITS) != 0 ? "nan" : "inf");
        return;
    }
    const bool is_hexadecimal = (conversion->letter | 0x20) == 'a';
    put_prefix(output, conversion, is_hexadecimal, zeros);
    (is_hexadecimal ? put_hexadecimal : put_decimal)(output, conversion, bits);
}

static bool takes_zeros(const Conversion *conversion, uint64_t bits) {
    if (!conversion->pads_with_zeros || conversion->pads_behind) return false;
    if (conversion_is_floating(conversion)) return binary_is_finite(bits);
    return conversion->precision < 0 && (conversion->letter != 'p' || bits != 0);
}

void conversion_put_number(Output *output, const Conversion *conversion, uint64_t bits) {
    Output measure = {0};
    if (conversion->width > 0) put_bare(&measure, conversion, bits, 0);
    const int64_t padding = conversion->width - (int64_t)measure.count;
    const bool has_zeros = takes_zeros(conversion, bits);
    if (!has_zeros && !conversion->pads_behind) output_repeat(output, ' ', padding);
    put_bare(output, conversion, bits, has_zeros ? padding : 0);
    if (conversion->pads_behind) output_repeat(output, ' ', padding);
}
