#include "base/text.h"

#include <iconv.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

void text_append_bytes(Text *text, const void *bytes, size_t count) {
    ARRAY_RESERVE(text, text->count + count + 1);
    if (count > 0) memcpy(text->items + text->count, bytes, count);
    text->count += count;
    text->items[text->count] = '\0';
}

void text_append(Text *text, const char *string) {
    text_append_bytes(text, string, strlen(string));
}

void text_append_char(Text *text, char character) { text_append_bytes(text, &character, 1); }

void text_format_list(Text *text, const char *format, va_list arguments) {
    va_list copy;
    va_copy(copy, arguments);
    const int length = vsnprintf(NULL, 0, format, copy);
    va_end(copy);
    if (length < 0) return;
    ARRAY_RESERVE(text, text->count + (size_t)length + 1);
    vsnprintf(text->items + text->count, (size_t)length + 1, format, arguments);
    text->count += (size_t)length;
}

void text_format(Text *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    text_format_list(text, format, arguments);
    va_end(arguments);
}

bool text_convert(Text *text, const char *from, const char *to) {
    iconv_t converter = iconv_open(to, from);
    if ((intptr_t)converter == -1) return false;
    size_t room = 4 * text->count; // no character takes more than four bytes
    Text converted = {.items = allocate(room + 1, 1), .capacity = room + 1};
    char *input = text->items;
    char *output = converted.items;
    const bool is_converted = iconv(converter, &input, &text->count, &output, &room) != SIZE_MAX;
    iconv_close(converter);
    converted.count = (size_t)(output - converted.items);
    text_release(text);
    *text = converted;
    return is_converted;
}

const char *text_string(const Text *text) { return text->count == 0 ? "" : text->items; }

char *text_take(Text *text) {
    text_append(text, "");
    char *string = text->items;
    *text = (Text){0};
    return string;
}

void text_release(Text *text) { ARRAY_RELEASE(text); }

char *string_format(const char *format, ...) {
    Text text = {0};
    va_list arguments;
    va_start(arguments, format);
    text_format_list(&text, format, arguments);
    va_end(arguments);
    return text_take(&text);
}

const char *owned_strings_add(OwnedStrings *strings, const char *format, ...) {
    Text text = {0};
    va_list arguments;
    va_start(arguments, format);
    text_format_list(&text, format, arguments);
    va_end(arguments);
    ARRAY_PUSH(strings, text_take(&text));
    return strings->items[strings->count - 1];
}

bool string_starts_with(const char *string, const char *prefix) {
    return strncmp(string, prefix, strlen(prefix)) == 0;
}

bool string_ends_with(const char *string, const char *suffix) {
    const size_t length = strlen(string);
    const size_t suffix_length = strlen(suffix);
    return length >= suffix_length && strcmp(string + length - suffix_length, suffix) == 0;
}

char *string_of_count(uint64_t count) {
    char *digits = string_format("%" PRIu64, count);
    Text text = {0};
    for (const char *at = digits; *at != '\0'; at++) {
        if (at > digits && strlen(at) % 3 == 0) text_append_char(&text, ',');
        text_append_char(&text, *at);
    }
    release(digits);
    return text_take(&text);
}

const char *string_next_line(const char *at) {
    at += strcspn(at, "\n");
    return at + (*at == '\n');
}

const char *path_last_part(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash != NULL ? slash + 1 : path;
}

bool path_has_ending(const char *path, const char *ending) {
    const char *own = strrchr(path, '.');
    return own != NULL && strcasecmp(own, ending) == 0;
}
