#include "guest/libc/formats.h"

enum { LARGEST_AMOUNT = 100000000 };

// A constant is read directly and burns no fuel, so that printing does not make a loop slow or too
// long to follow.
static void read_byte(Cursor *cursor) {
    cursor->byte = (uint8_t)(cursor->address < cursor->constant_end
                                 ? bytes_get(pointer_at(cursor->address), 1)
                                 : access_use(cursor->address, 1, cursor->flags));
}

uint64_t format_constant_end(uint64_t address) {
    return address < RECORDS_BASE && access_is_private(address, 1, false)
               ? address + access_room(address)
               : 0;
}

Cursor format_start(uint64_t format, uint32_t flags) {
    Cursor cursor = {
        .address = format, .constant_end = format_constant_end(format), .flags = flags};
    read_byte(&cursor);
    return cursor;
}

void format_advance(Cursor *cursor) {
    cursor->address++;
    read_byte(cursor);
}

static bool is_at_one_of(const Cursor *cursor, const char *characters) {
    while (*characters != '\0' && (uint8_t)*characters != cursor->byte) characters++;
    return *characters != '\0';
}

static int32_t read_number(Cursor *cursor) {
    int32_t number = 0;
    for (; cursor->byte >= '0' && cursor->byte <= '9'; format_advance(cursor))
        if (number < LARGEST_AMOUNT) number = number * 10 + (cursor->byte - '0');
    return number;
}

static int32_t read_amount(Cursor *cursor) {
    if (cursor->byte != '*') return read_number(cursor);
    format_advance(cursor);
    const int32_t position = read_number(cursor);
    if (cursor->byte == '$') format_advance(cursor);
    return AMOUNT_IN_ARGUMENT - position;
}

static void read_flags_and_width(Cursor *cursor, Conversion *conversion) {
    for (format_advance(cursor); is_at_one_of(cursor, "0-+ #'I"); format_advance(cursor)) {
        conversion->pads_with_zeros |= cursor->byte == '0';
        conversion->pads_behind |= cursor->byte == '-';
        conversion->is_alternative |= cursor->byte == '#';
        if (is_at_one_of(cursor, "+ ") && conversion->sign != '+') conversion->sign = cursor->byte;
    }
    conversion->width = read_amount(cursor);
}

Conversion format_read_conversion(Cursor *cursor) {
    Conversion conversion = {.precision = AMOUNT_ABSENT, .size = sizeof(int)};
    read_flags_and_width(cursor, &conversion);
    if (cursor->byte == '$') {
        conversion.position = conversion.width;
        read_flags_and_width(cursor, &conversion);
    }
    if (cursor->byte == '.') {
        format_advance(cursor);
        conversion.precision = read_amount(cursor);
    }
    for (; is_at_one_of(cursor, "lzjthLqZ"); format_advance(cursor))
        conversion.size = cursor->byte == 'h' ? conversion.size / 2 : WORD_SIZE;
    conversion.letter = cursor->byte;
    return conversion;
}
