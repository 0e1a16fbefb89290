// The conversions in a format of printf() and its kin.
#ifndef PICKLOCK_GUEST_LIBC_FORMATS_H
#define PICKLOCK_GUEST_LIBC_FORMATS_H

#include "guest/memory/access.h"

// A width or a precision, where it is no number. One in argument n is AMOUNT_IN_ARGUMENT - n.
enum { AMOUNT_ABSENT = -1, AMOUNT_IN_ARGUMENT = -2 };

typedef struct Conversion {
    int32_t position; // of its argument, from 1; zero if the arguments are not numbered
    int32_t width;
    int32_t precision;
    uint8_t letter; // zero if the format ends first
    uint8_t size;   // of an integer argument
    uint8_t sign;   // what stands before a number that is not negative, or zero
    bool pads_with_zeros;
    bool pads_behind;
    bool is_alternative;
} Conversion;

static inline bool conversion_is_floating(const Conversion *conversion) {
    const uint32_t lower = conversion->letter | 0x20U;
    return lower == 'a' || (lower >= 'e' && lower <= 'g');
}

// A place in a format.
typedef struct Cursor {
    uint64_t address;
    uint64_t constant_end; // of the read-only data that the format is in, or zero
    uint32_t flags;        // for the reads of any other format
    uint8_t byte;
} Cursor;

// The end of the read-only data at the address, or zero.
uint64_t format_constant_end(uint64_t address);

Cursor format_start(uint64_t format, uint32_t flags);
void format_advance(Cursor *cursor);

// Moves from the `%` to the conversion's letter.
Conversion format_read_conversion(Cursor *cursor);

#endif
