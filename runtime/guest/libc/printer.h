// Goes through a format and its arguments. Text that is only counted makes no use of a number, so
// an unheeded one stays so unless the program looks at the count.
#ifndef PICKLOCK_GUEST_LIBC_PRINTER_H
#define PICKLOCK_GUEST_LIBC_PRINTER_H

#include "guest/libc/conversions.h"

#include <stdarg.h>

// Gives the count, and ends what it has stored with a zero.
int printer_print(Output *output, uint64_t format, va_list arguments);

// These two only read. The first gives the length.
uint64_t printer_print_string(uint64_t string);
void printer_print_items(uint64_t address, uint64_t size, uint64_t count);

#endif
