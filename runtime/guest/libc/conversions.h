// The text of one conversion of a number, as glibc spells it.
#ifndef PICKLOCK_GUEST_LIBC_CONVERSIONS_H
#define PICKLOCK_GUEST_LIBC_CONVERSIONS_H

#include "guest/libc/formats.h"

// Where text goes. With a size of zero it is only counted.
typedef struct Output {
    uint64_t buffer;
    uint64_t size;
    uint64_t count;
    uint64_t lowest_source; // of the addresses from `buffer` up that the call has read, or zero
} Output;

void output_put(Output *output, uint8_t byte);

// Does nothing for a count below 1.
void output_repeat(Output *output, uint8_t byte, int64_t count);

// Fails if the call both reads this byte and writes it.
void output_note_source(Output *output, uint64_t address);

// `bits` are those of an integer, a pointer or a double. The width and the precision are numbers.
void conversion_put_number(Output *output, const Conversion *conversion, uint64_t bits);

#endif
