// A number as it is written, which code that may not use floating registers can carry.
#ifndef PICKLOCK_GUEST_LIBC_DECIMALS_H
#define PICKLOCK_GUEST_LIBC_DECIMALS_H

#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct Decimal {
    uint64_t digits;
    int32_t exponent; // of ten
    bool is_negative;
} Decimal;

// The bits of the nearest float or double.
uint64_t decimal_bits(Decimal decimal, uint32_t size);

// The bits of the double that comes next.
uint64_t decimal_next_argument(va_list *arguments);

#endif
