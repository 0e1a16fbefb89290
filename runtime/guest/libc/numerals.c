// Numbers as text: strtol(), sprintf() and their kin. Unlike printed text, text in a buffer can
// steer the program, so it must be right or refused.
#include "guest/libc/formats.h"
#include "guest/libc/scanning.h"

#include <errno.h>
#include <stdarg.h>

enum { MAX_BASE = 36 };

static uint64_t parse(uint64_t string, uint64_t end, uint32_t base, UNUSED fourth, UNUSED fifth,
                      uint32_t kind) {
    if (base == 1 || base > MAX_BASE) {
        set_error_number(EINVAL);
        return 0;
    }
    Reading reading = reading_of_string(string);
    const Integer integer = reading_take_integer(&reading, base, kind != 'u');
    if (end != 0) access_store(end, WORD_SIZE, reading.at, FLAG_PLAIN);
    if (integer.overflows) set_error_number(ERANGE);
    return integer.value;
}

static int scan_string(uint64_t string, uint64_t format, ...) {
    Reading reading = reading_of_string(string);
    va_list arguments;
    va_start(arguments, format);
    const int count = reading_scan_format(&reading, format, arguments);
    va_end(arguments);
    return count;
}

static uint64_t parse_decimal(uint64_t string) { return parse(string, 0, 10, 0, 0, 'd'); }

typedef struct Output {
    uint64_t buffer;
    uint64_t size;
    uint64_t count;
} Output;

static void emit(Output *output, uint8_t byte) {
    guest_burn_fuel();
    if (output->count + 1 < output->size) put_byte(output->buffer + output->count, byte);
    output->count++;
}

static void pad(Output *output, uint8_t byte, uint64_t length, int32_t width) {
    for (; length < (uint64_t)width; length++) emit(output, byte);
}

static void emit_number(Output *output, Conversion conversion, uint64_t value) {
    const bool is_signed = conversion.letter == 'd' || conversion.letter == 'i';
    if (!conversion.is_long)
        value = is_signed ? (uint64_t)(int64_t)(int32_t)value : (uint32_t)value;
    const bool is_negative = is_signed && (int64_t)value < 0;
    if (is_negative) value = 0 - value;
    const uint64_t base = conversion.letter == 'x' ? 16 : 10;
    uint64_t power = 1;
    uint32_t length = is_negative ? 2 : 1;
    for (; value / power >= base; length++) power *= base;
    if (!conversion.pads_with_zeros) pad(output, ' ', length, conversion.width);
    if (is_negative) emit(output, '-');
    if (conversion.pads_with_zeros) pad(output, '0', length, conversion.width);
    for (; power > 0; power /= base)
        emit(output, (uint8_t) "0123456789abcdef"[value / power % base]);
}

static void emit_argument(Output *output, Conversion conversion, uint64_t value) {
    const uint8_t letter = conversion.letter;
    if (conversion.has_other_modifier || conversion.width == AMOUNT_IN_ARGUMENT ||
        conversion.precision != AMOUNT_ABSENT)
        guest_refuse(REFUSAL_FORMAT);
    if (letter == 'd' || letter == 'i' || letter == 'u' || letter == 'x') {
        emit_number(output, conversion, value);
    } else if (letter == 'c' && !conversion.is_long) {
        pad(output, ' ', 1, conversion.width);
        emit(output, (uint8_t)value);
    } else if (letter == 's' && !conversion.is_long) {
        // glibc's snprintf() empties the buffer first, where its sprintf() lets this pass.
        if (value == output->buffer && output->size != UINT64_MAX) guest_fail(FAILURE_OVERLAP, 0);
        if (conversion.width > 0) pad(output, ' ', string_length(value), conversion.width);
        for (uint8_t byte = 0; (byte = byte_at(value)) != 0; value++) emit(output, byte);
    } else {
        guest_refuse(REFUSAL_FORMAT);
    }
}

static int format_into(Output output, uint64_t format, va_list arguments) {
    for (Cursor cursor = format_start(format, FLAG_PLAIN); cursor.byte != 0;
         format_advance(&cursor)) {
        const uint8_t byte = cursor.byte;
        const Conversion conversion =
            byte == '%' ? format_read_conversion(&cursor) : (Conversion){0};
        if (byte != '%' || conversion.letter == '%')
            emit(&output, byte);
        else
            emit_argument(&output, conversion, va_arg(arguments, uint64_t));
    }
    if (output.size > 0)
        put_byte(output.buffer + (output.count < output.size ? output.count : output.size - 1), 0);
    return (int)output.count;
}

static int format_bounded(uint64_t buffer, uint64_t size, uint64_t format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const int count = format_into((Output){buffer, size, 0}, format, arguments);
    va_end(arguments);
    return count;
}

static int format_unbounded(uint64_t buffer, uint64_t format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const int count = format_into((Output){buffer, UINT64_MAX, 0}, format, arguments);
    va_end(arguments);
    return count;
}

const Import guest_numeral_imports[] = {
    IMPORT("atoi", parse_decimal, 0),
    IMPORT("atol", parse_decimal, 0),
    IMPORT("atoll", parse_decimal, 0),
    IMPORT("strtol", parse, 'd'),
    IMPORT("strtoll", parse, 'd'),
    IMPORT("strtoul", parse, 'u'),
    IMPORT("strtoull", parse, 'u'),
    IMPORT("snprintf", format_bounded, 0),
    IMPORT("sprintf", format_unbounded, 0),
    IMPORT("sscanf", scan_string, 0),
    {0},
};
