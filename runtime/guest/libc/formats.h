// The conversions in a format of printf() and its kin.
#ifndef PICKLOCK_GUEST_LIBC_FORMATS_H
#define PICKLOCK_GUEST_LIBC_FORMATS_H

#include "guest/memory/access.h"

// A width or a precision, where it is no number.
enum { AMOUNT_ABSENT = -1, AMOUNT_IN_ARGUMENT = -2 };

typedef struct Conversion {
    int32_t width;
    int32_t precision;
    uint8_t letter; // `$` if the arguments are numbered, and zero if the format ends first
    bool pads_with_zeros;
    bool is_long;
    bool has_other_modifier;
} Conversion;

// A place in a format.
typedef struct Cursor {
    uint64_t address;
    uint64_t constant_end; // of the read-only data that the format is in, or zero
    uint32_t flags;        // for the reads of any other format
    uint8_t byte;
} Cursor;

Cursor format_start(uint64_t format, uint32_t flags);
void format_advance(Cursor *cursor);

// Moves from the `%` to the conversion's letter.
Conversion format_read_conversion(Cursor *cursor);

#endif
