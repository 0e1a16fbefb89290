// A growable string. A zeroed one is empty.
#ifndef PICKLOCK_BASE_TEXT_H
#define PICKLOCK_BASE_TEXT_H

#include "base/array.h"

#include <stdarg.h>
#include <stdint.h>
#include <string.h>

typedef struct Text {
    char *items; // ends with a zero byte once anything was added, and may hold others
    size_t count;
    size_t capacity;
} Text;

void text_append(Text *text, const char *string);
void text_append_bytes(Text *text, const void *bytes, size_t count);
void text_append_char(Text *text, char character);
void text_format(Text *text, const char *format, ...) __attribute__((format(printf, 2, 3)));
void text_format_list(Text *text, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

// Changes the encoding, by the names of iconv(3). False, with errno set, if it cannot.
bool text_convert(Text *text, const char *from, const char *to);

// Never NULL; valid until the text changes.
const char *text_string(const Text *text);

// Hands the string to the caller, who releases it, and leaves the text empty.
char *text_take(Text *text);
void text_release(Text *text);

// A new string, which the caller releases.
char *string_format(const char *format, ...) __attribute__((format(printf, 1, 2)));
// The same, added to a list that owns it.
const char *owned_strings_add(OwnedStrings *strings, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
// "1,234,567". The caller releases it.
char *string_of_count(uint64_t count);

bool string_starts_with(const char *string, const char *prefix);
bool string_ends_with(const char *string, const char *suffix);

// `words` are separated by single spaces.
static inline bool is_among(const char *word, size_t length, const char *words) {
    while (*words != '\0') {
        const size_t size = strcspn(words, " ");
        if (size == length && strncmp(words, word, length) == 0) return true;
        words += size + (words[size] == ' ');
    }
    return false;
}

// Where the next line starts, or the string ends.
const char *string_next_line(const char *at);

// What follows a path's last slash, or all of it.
const char *path_last_part(const char *path);

// Whether a file's name ends so, as in ".svg", in any case.
bool path_has_ending(const char *path, const char *ending);

// The ending of a noun that follows this count.
static inline const char *plural(size_t count) { return count == 1 ? "" : "s"; }

// For a name or value that a trace may lack.
static inline const char *or_unknown(const char *string) { return string == NULL ? "?" : string; }

// What goes before item `index` of `count` in a sentence.
static inline const char *list_separator(size_t index, size_t count) {
    if (index == 0) return "";
    return index + 1 == count ? " and " : ", ";
}

#endif
