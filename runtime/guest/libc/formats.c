#include "guest/libc/formats.h"

enum { LARGEST_AMOUNT = 100000000 };

// A constant is read directly and burns no fuel, so that printing does not make a loop slow or too
// long to follow.
static void read_byte(Cursor *cursor) {
    cursor->byte = (uint8_t)(cursor->address < cursor->constant_end
                                 ? bytes_get(pointer_at(cursor->address), 1)
                                 : access_load(cursor->address, 1, cursor->flags));
}

Cursor format_start(uint64_t format, uint32_t flags) {
    Cursor cursor = {.address = format, .flags = flags};
    if (format < RECORDS_BASE && access_is_private(format, 1, false))
        cursor.constant_end = format + access_room(format);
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

static int32_t read_amount(Cursor *cursor) {
    if (cursor->byte == '*') {
        format_advance(cursor);
        return AMOUNT_IN_ARGUMENT;
    }
    int32_t amount = 0;
    for (; cursor->byte >= '0' && cursor->byte <= '9'; format_advance(cursor))
        if (amount < LARGEST_AMOUNT) amount = amount * 10 + (cursor->byte - '0');
    return amount;
}

Conversion format_read_conversion(Cursor *cursor) {
    Conversion conversion = {.precision = AMOUNT_ABSENT};
    for (format_advance(cursor); is_at_one_of(cursor, "0-+ #'I"); format_advance(cursor)) {
        conversion.pads_with_zeros |= cursor->byte == '0';
        conversion.has_other_modifier |= cursor->byte != '0';
    }
    conversion.width = read_amount(cursor);
    if (cursor->byte == '.') {
        format_advance(cursor);
        conversion.precision = read_amount(cursor);
    }
    for (; is_at_one_of(cursor, "lzjthLqZ"); format_advance(cursor)) {
        const bool is_long = is_at_one_of(cursor, "lzjt");
        conversion.is_long |= is_long;
        conversion.has_other_modifier |= !is_long;
    }
    conversion.letter = is_at_one_of(cursor, "123456789") ? '$' : cursor->byte;
    return conversion;
}
