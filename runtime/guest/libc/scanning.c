#include "guest/libc/scanning.h"

#include "guest/libc/formats.h"

enum { NO_DIGIT = 36, END_OF_FILE = -1 };

uint8_t reading_peek(const Reading *reading, uint32_t ahead) {
    const uint64_t at = reading->at + ahead;
    if (at >= reading->end) return 0;
    return reading->is_input ? (uint8_t)guest.input[at] : byte_at(at);
}

static bool is_blank(uint8_t byte) { return byte == ' ' || (byte >= '\t' && byte <= '\r'); }

// Gives the byte that follows them.
static uint8_t skip_blanks(Reading *reading) {
    uint8_t byte = 0;
    while (is_blank(byte = reading_peek(reading, 0))) reading->at++;
    return byte;
}

static bool read_sign(Reading *reading, uint8_t byte) {
    reading->at += byte == '-' || byte == '+';
    return byte == '-';
}

static uint32_t digit_of(uint8_t byte) {
    const uint32_t letter = (byte | 0x20U) - 'a';
    if (byte >= '0' && byte <= '9') return byte - (uint32_t)'0';
    return letter < NO_DIGIT - 10 ? letter + 10 : NO_DIGIT;
}

// Steps over a `0x` where the base allows one, and settles a base of zero.
static uint32_t read_base(Reading *reading, uint32_t base) {
    const bool has_zero = reading_peek(reading, 0) == '0';
    if ((base == 0 || base == 16) && has_zero && (reading_peek(reading, 1) | 0x20) == 'x' &&
        digit_of(reading_peek(reading, 2)) < 16) {
        reading->at += 2;
        return 16;
    }
    return base != 0 ? base : has_zero ? 8 : 10;
}

Integer reading_take_integer(Reading *reading, uint32_t base, bool is_signed) {
    Reading ahead = *reading;
    const bool is_negative = read_sign(&ahead, skip_blanks(&ahead));
    base = read_base(&ahead, base);
    const uint64_t most = is_signed ? (uint64_t)INT64_MAX + is_negative : UINT64_MAX;
    Integer integer = {0};
    for (uint32_t digit = 0; (digit = digit_of(reading_peek(&ahead, 0))) < base;
         reading->at = ++ahead.at) {
        integer.overflows |= integer.value > (most - digit) / base;
        integer.value = integer.value * base + digit;
    }
    integer.value = integer.overflows ? most : is_negative ? 0 - integer.value : integer.value;
    return integer;
}

static void refuse_other_spellings(const Reading *reading) {
    const uint32_t first = reading_peek(reading, 0) | 0x20U;
    if (first != '0' && first != 'i' && first != 'n') return;
    if ((reading_peek(reading, 1) | 0x20U) == (first == '0' ? 'x' : first == 'i' ? 'n' : 'a'))
        guest_refuse(REFUSAL_SCAN_FORMAT);
}

Decimal reading_take_decimal(Reading *reading) {
    enum { LARGEST_EXPONENT = 5000 };
    Reading ahead = *reading;
    Decimal decimal = {.is_negative = read_sign(&ahead, skip_blanks(&ahead))};
    refuse_other_spellings(&ahead);
    bool has_digit = false;
    bool has_point = false;
    for (uint8_t byte = 0;
         digit_of(byte = reading_peek(&ahead, 0)) < 10 || (byte == '.' && !has_point); ahead.at++) {
        has_point |= byte == '.';
        if (byte == '.') continue;
        const bool fits = decimal.digits < UINT64_MAX / 10;
        if (fits) decimal.digits = decimal.digits * 10 + digit_of(byte);
        decimal.exponent += !fits - has_point;
        has_digit = true;
    }
    if (!has_digit) return (Decimal){0};
    reading->at = ahead.at;
    if ((reading_peek(&ahead, 0) | 0x20) != 'e' || is_blank(reading_peek(&ahead, 1)))
        return decimal;
    const uint64_t after_letter = ++ahead.at;
    const int64_t exponent = (int64_t)reading_take_integer(&ahead, 10, true).value;
    if (ahead.at > after_letter) reading->at = ahead.at;
    decimal.exponent += exponent > LARGEST_EXPONENT    ? LARGEST_EXPONENT
                        : exponent < -LARGEST_EXPONENT ? -LARGEST_EXPONENT
                                                       : (int32_t)exponent;
    return decimal;
}

typedef struct Field {
    bool is_stored;
    uint32_t width; // zero if it has none
    uint32_t size;  // of the number, or zero for the usual one
    uint8_t letter;
    uint64_t members[4]; // a bit for each byte that a word may hold
} Field;

static void add_members(Field *field, uint32_t first, uint32_t last) {
    for (uint32_t byte = first; byte <= last; byte++)
        field->members[byte / 64] |= UINT64_C(1) << byte % 64;
}

static void invert_members(Field *field) {
    for (uint32_t word = 0; word < 4; word++) field->members[word] = ~field->members[word];
}

static void read_set(Cursor *cursor, Field *field) {
    format_advance(cursor);
    const bool is_inverted = cursor->byte == '^';
    if (is_inverted) format_advance(cursor);
    for (uint8_t previous = 0; previous == 0 || cursor->byte != ']';) {
        const uint8_t byte = cursor->byte;
        if (byte == 0) guest_refuse(REFUSAL_SCAN_FORMAT);
        format_advance(cursor);
        const bool is_range =
            byte == '-' && previous != 0 && cursor->byte != ']' && previous <= cursor->byte;
        add_members(field, is_range ? previous : byte, is_range ? cursor->byte : byte);
        previous = byte;
    }
    if (is_inverted) invert_members(field);
}

// Moves from the `%` to the field's last byte.
static void read_field(Cursor *cursor, Field *field) {
    format_advance(cursor);
    field->is_stored = cursor->byte != '*';
    if (!field->is_stored) format_advance(cursor);
    for (; digit_of(cursor->byte) < 10; format_advance(cursor))
        field->width = field->width * 10 + digit_of(cursor->byte);
    for (; cursor->byte == 'h'; format_advance(cursor)) field->size = field->size == 0 ? 2 : 1;
    for (; cursor->byte == 'l' || cursor->byte == 'z' || cursor->byte == 'j' || cursor->byte == 't';
         format_advance(cursor))
        field->size = WORD_SIZE;
    field->letter = cursor->byte;
    if (field->letter == '[') read_set(cursor, field);
    if (field->letter == 's') add_members(field, '\t', '\r'), add_members(field, ' ', ' ');
    if (field->letter == 's' || field->letter == 'c') invert_members(field);
    if (field->letter == 'c' && field->width == 0) field->width = 1;
}

static void scan_word(Reading *reading, const Field *field, uint64_t target) {
    if (field->size != 0) guest_refuse(REFUSAL_SCAN_FORMAT);
    const uint64_t start = reading->at;
    for (uint8_t byte = 0; (byte = reading_peek(reading, 0)) != 0 &&
                           (field->members[byte / 64] >> byte % 64 & 1) != 0;
         reading->at++) {
        if (!field->is_stored) continue;
        if (!reading->is_input && target >= reading->start && target <= reading->at)
            guest_fail(FAILURE_OVERLAP, 0);
        put_byte(target++, byte);
    }
    if (field->is_stored && field->letter != 'c' && reading->at > start) put_byte(target, 0);
}

static uint64_t scan_number(Reading *reading, uint8_t letter, uint32_t size) {
    switch (letter | 0x20) {
    case 'd': return reading_take_integer(reading, 10, true).value;
    case 'i': return reading_take_integer(reading, 0, true).value;
    case 'u': return reading_take_integer(reading, 10, false).value;
    case 'o': return reading_take_integer(reading, 8, false).value;
    case 'x': return reading_take_integer(reading, 16, false).value;
    case 'e':
    case 'f':
    case 'g': return decimal_bits(reading_take_decimal(reading), size);
    default: guest_refuse(REFUSAL_SCAN_FORMAT);
    }
}

// scanf() can put back only one byte. So unlike strtol() it uses up a sign, a `0x` or an `e+` that
// leads to nothing.
static void drop_false_start(Reading *reading, uint8_t letter, uint64_t start) {
    const bool is_floating = (letter | 0x20) >= 'e' && (letter | 0x20) <= 'g';
    Reading number = *reading;
    number.at = start;
    read_sign(&number, reading_peek(&number, 0));
    if (reading->at == start) {
        reading->at = number.at + (is_floating && reading_peek(&number, 0) == '.');
    } else if (is_floating) {
        for (; number.at < reading->at; number.at++)
            if ((reading_peek(&number, 0) | 0x20) == 'e') return;
        if ((reading_peek(reading, 0) | 0x20) != 'e') return;
        reading->at++;
        read_sign(reading, reading_peek(reading, 0));
    } else if (((letter | 0x20) == 'x' || letter == 'i') && number.at + 1 == reading->at &&
               reading_peek(&number, 0) == '0' && (reading_peek(reading, 0) | 0x20) == 'x') {
        reading->at++;
    }
}

static bool scan_field(Reading *reading, const Field *field, uint64_t target) {
    const bool takes_blanks = field->letter == 'c' || field->letter == '[';
    reading->ran_out = (takes_blanks ? reading_peek(reading, 0) : skip_blanks(reading)) == 0;
    if (reading->ran_out) return false;
    const uint64_t start = reading->at;
    if (field->width != 0) reading->end = start + field->width;
    if (takes_blanks || field->letter == 's') {
        scan_word(reading, field, target);
    } else {
        const uint32_t size = field->size != 0 ? field->size : sizeof(int);
        const uint64_t bits = scan_number(reading, field->letter, size);
        const bool has_number = reading->at > start;
        if (field->is_stored && has_number) access_store(target, size, bits, FLAG_PLAIN);
        drop_false_start(reading, field->letter, start);
        reading->end = UINT64_MAX;
        return has_number;
    }
    reading->end = UINT64_MAX;
    return reading->at > start;
}

static bool scan_literal(Reading *reading, uint8_t wanted) {
    const uint8_t byte =
        wanted == '%' || is_blank(wanted) ? skip_blanks(reading) : reading_peek(reading, 0);
    if (is_blank(wanted)) return true;
    reading->at += byte == wanted;
    reading->ran_out = byte == 0;
    return byte == wanted;
}

// Whether the field that has failed, or any after it, was to store something.
static bool loses_value(Field field, Cursor cursor) {
    while (field.letter == '%' || field.letter == 'n' || !field.is_stored) {
        do format_advance(&cursor);
        while (cursor.byte != 0 && cursor.byte != '%');
        if (cursor.byte == 0) return false;
        read_field(&cursor, &field);
        if (field.letter == 0) return false;
    }
    return true;
}

int reading_scan_format(Reading *reading, uint64_t format, va_list arguments) {
    const uint64_t start = reading->at;
    int count = 0;
    for (Cursor cursor = format_start(format, FLAG_PLAIN); cursor.byte != 0;
         format_advance(&cursor)) {
        Field field = {.letter = '%'};
        if (cursor.byte == '%') read_field(&cursor, &field);
        if (field.letter == 0) guest_refuse(REFUSAL_SCAN_FORMAT);
        const uint64_t target =
            field.letter != '%' && field.is_stored ? va_arg(arguments, uint64_t) : 0;
        if (field.letter == 'n') {
            if (field.is_stored)
                access_store(target, field.size != 0 ? field.size : sizeof(int),
                             reading->at - start, FLAG_PLAIN);
            continue;
        }
        if (!(field.letter == '%' ? scan_literal(reading, cursor.byte)
                                  : scan_field(reading, &field, target))) {
            reading->has_failed = loses_value(field, cursor);
            break;
        }
        count += field.letter != '%' && field.is_stored;
    }
    return count == 0 && reading->ran_out ? END_OF_FILE : count;
}
