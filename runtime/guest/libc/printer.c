#include "guest/libc/printer.h"

#include "guest/libc/decimals.h"
#include "guest/libc/errors.h"
#include "guest/memory/unwritten.h"

typedef struct Printer {
    Output *output;
    uint64_t format;
    va_list arguments; // those that are left; or all, if they are numbered
} Printer;

static bool only_counts(const Output *output) { return output->size == 0; }

static uint32_t read_flags(const Output *output) {
    return only_counts(output) ? on_behalf_of_call() : FLAG_PLAIN;
}

// Gives a plain value to count by. If this one is open, the count becomes some function of it.
static uint64_t to_count_by(Output *output, uint64_t value) {
    if (!only_counts(output)) return value;
    const uint64_t plain = guest_glance(value);
    output->count += guest_glance_as(GLANCE_TO_BLUR, value) - plain;
    return plain;
}

// Its digits would stay on the stack, and tell states apart that differ only in what was printed.
static __attribute__((noinline)) void wipe_below(void) {
    enum { WIPED_WORDS = 112 };
    volatile uint64_t words[WIPED_WORDS];
    for (volatile uint64_t *word = words; word < words + WIPED_WORDS; word++) *word = 0;
}

// A character takes `size` bytes. Gives how many there were.
static int64_t put_string(Output *output, uint64_t string, uint64_t most, uint32_t size) {
    const uint64_t constant_end = most != 0 ? format_constant_end(string) : 0;
    uint64_t count = 0;
    for (uint64_t at = string; count < most; at += size, count++) {
        output_note_source(output, at);
        uint64_t character = at + size <= constant_end ? bytes_get(pointer_at(at), size)
                                                       : access_use(at, size, read_flags(output));
        if (constant_end == 0 && access_is_private(at, size, false))
            character = to_count_by(output, character);
        if (character == 0) break;
        output_put(output, (uint8_t)character);
    }
    return (int64_t)count;
}

static void put_text(Output *output, const Conversion *conversion, uint64_t string) {
    const uint64_t most = conversion->precision >= 0 ? (uint64_t)conversion->precision : UINT64_MAX;
    const uint32_t size = conversion->size == WORD_SIZE ? sizeof(wchar_t) : 1;
    const bool pads_first =
        conversion->width > 0 && !conversion->pads_behind && !only_counts(output);
    if (pads_first)
        output_repeat(output, ' ',
                      conversion->width - put_string(&(Output){0}, string, most, size));
    const int64_t length = put_string(output, string, most, size);
    if (!pads_first) output_repeat(output, ' ', conversion->width - length);
}

static void put_character(Output *output, const Conversion *conversion, uint8_t character) {
    if (!conversion->pads_behind) output_repeat(output, ' ', conversion->width - 1);
    output_put(output, character);
    if (conversion->pads_behind) output_repeat(output, ' ', conversion->width - 1);
}

static bool is_floating_at(const Printer *printer, int32_t position) {
    for (Cursor cursor = format_start(printer->format, FLAG_HIDDEN); cursor.byte != 0;
         format_advance(&cursor)) {
        if (cursor.byte != '%') continue;
        const Conversion conversion = format_read_conversion(&cursor);
        if (conversion.position == position || conversion.letter == 0)
            return conversion_is_floating(&conversion);
    }
    return false;
}

static uint64_t next_of(va_list *arguments, bool is_floating) {
    return is_floating ? decimal_next_argument(arguments) : va_arg(*arguments, uint64_t);
}

static uint64_t take_argument(Printer *printer, int32_t position, bool is_floating) {
    enum { MOST_NUMBERED_ARGUMENTS = 64 };
    if (position == 0) return next_of(&printer->arguments, is_floating);
    if (position < 0 || position > MOST_NUMBERED_ARGUMENTS) guest_refuse(REFUSAL_FORMAT);
    va_list arguments;
    va_copy(arguments, printer->arguments);
    for (int32_t earlier = 1; earlier < position; earlier++)
        next_of(&arguments, is_floating_at(printer, earlier));
    const uint64_t argument = next_of(&arguments, is_floating);
    va_end(arguments);
    return argument;
}

static void take_amounts(Printer *printer, Conversion *conversion) {
    if (conversion->width <= AMOUNT_IN_ARGUMENT) {
        const int32_t width = (int32_t)to_count_by(
            printer->output, take_argument(printer, AMOUNT_IN_ARGUMENT - conversion->width, false));
        conversion->pads_behind |= width < 0;
        conversion->width = width < 0 && width != INT32_MIN ? -width : width;
    }
    if (conversion->precision <= AMOUNT_IN_ARGUMENT) {
        const uint64_t precision =
            take_argument(printer, AMOUNT_IN_ARGUMENT - conversion->precision, false);
        // That of a string says how much of it is read.
        conversion->precision =
            (int32_t)(conversion->letter == 's' ? precision
                                                : to_count_by(printer->output, precision));
    }
}

static __attribute__((noinline)) void convert(Printer *printer, Conversion *conversion) {
    Output *output = printer->output;
    take_amounts(printer, conversion);
    const uint8_t letter = conversion->letter;
    const bool is_floating = conversion_is_floating(conversion);
    const uint64_t argument = letter == 'm' ? errors_text(errors_number())
                              : letter == '%'
                                  ? 0
                                  : take_argument(printer, conversion->position, is_floating);
    // The caller has checked only what it passed in registers, and straight to the library.
    if (letter != '%' && letter != 'm')
        unwritten_check(argument, is_floating ? WORD_SIZE : conversion->size, 0);
    switch (is_floating ? 'd' : letter) {
    case '%': output_put(output, letter); break;
    case 'c': put_character(output, conversion, (uint8_t)argument); break;
    case 'm':
    case 's': put_text(output, conversion, argument); break;
    case 'n': access_store(argument, conversion->size, output->count, FLAG_PLAIN); break;
    case 'd':
    case 'i':
    case 'u':
    case 'o':
    case 'x':
    case 'X':
    case 'p': conversion_put_number(output, conversion, to_count_by(output, argument)); break;
    default:
        if (!only_counts(output)) guest_refuse(REFUSAL_FORMAT);
        output->count += 2;
    }
}

int printer_print(Output *output, uint64_t format, va_list arguments) {
    Printer printer = {.output = output, .format = format};
    va_copy(printer.arguments, arguments);
    for (Cursor cursor = format_start(format, read_flags(output)); cursor.byte != 0;
         format_advance(&cursor)) {
        output_note_source(output, cursor.address);
        if (cursor.byte != '%') {
            output_put(output, cursor.byte);
            continue;
        }
        Conversion conversion = format_read_conversion(&cursor);
        if (conversion.letter == 0) break;
        convert(&printer, &conversion);
        wipe_below();
    }
    va_end(printer.arguments);
    if (!only_counts(output))
        put_byte(output->buffer + (output->count < output->size ? output->count : output->size - 1),
                 0);
    return (int)output->count;
}

uint64_t printer_print_string(uint64_t string) {
    Output output = {0};
    put_string(&output, string, UINT64_MAX, 1);
    return output.count;
}

// An item of several bytes may have padding, though not at its start.
void printer_print_items(uint64_t address, uint64_t size, uint64_t count) {
    const uint64_t total = size * count;
    if (total == 0 || address + total <= format_constant_end(address)) return;
    for (uint64_t done = 0, piece = 0; done < total; done += piece) {
        const uint64_t within = done % size;
        piece = access_piece_size(address + done, size == 1 ? total - done : size - within);
        const uint64_t bytes = access_load(address + done, (uint32_t)piece, on_behalf_of_call());
        if (within == 0)
            unwritten_check_as(size == 1 ? USE_ACTS : USE_TAKES, bytes, (uint32_t)piece,
                               address + done);
    }
}
