// UTF-8: reading it, writing it, repairing it and measuring it.
#ifndef PICKLOCK_BASE_UTF8_H
#define PICKLOCK_BASE_UTF8_H

#include "base/text.h"

#include <stdint.h>

// Reads one character of a string, and moves past it. A byte that starts no valid sequence is read
// alone, as the character of its own number.
uint32_t utf8_take(const char **at);

// It is no surrogate, and not past U+10FFFF.
void utf8_append_character(Text *text, uint32_t character);

// Appends the characters that utf8_take() reads, so that any bytes can be shown. A zero byte
// follows these.
void utf8_append_valid(Text *text, const char *bytes, size_t count);

// The columns that a string takes on a terminal, whatever the locale.
size_t utf8_width(const char *string);

#endif
