// Reading numbers and words, from a string of the user's or from standard input.
#ifndef PICKLOCK_GUEST_LIBC_SCANNING_H
#define PICKLOCK_GUEST_LIBC_SCANNING_H

#include "guest/libc/decimals.h"
#include "guest/memory/blocks.h"

#include <stdarg.h>

typedef struct Reading {
    bool is_input;
    uint64_t start;  // of a string
    uint64_t at;     // an address, or an offset in the input
    uint64_t end;    // of the field in hand, or UINT64_MAX
    bool ran_out;    // a conversion found the end of the text
    bool has_failed; // or one found something else than it wanted
} Reading;

static inline Reading reading_of_string(uint64_t string) {
    return (Reading){.start = string, .at = string, .end = UINT64_MAX};
}

// Zero at the end of the text or the field.
uint8_t reading_peek(const Reading *reading, uint32_t ahead);

// Each of these two skips blanks, and does not move if no number follows.
typedef struct Integer {
    uint64_t value;
    bool overflows;
} Integer;
Integer reading_take_integer(Reading *reading, uint32_t base, bool is_signed);

Decimal reading_take_decimal(Reading *reading);

// As vfscanf().
int reading_scan_format(Reading *reading, uint64_t format, va_list arguments);

#endif
