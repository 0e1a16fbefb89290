#include "base/utf8.h"

#include <locale.h>
#include <pthread.h>
#include <string.h>
#include <wchar.h>

enum { LAST_CHARACTER = 0x10FFFF };

static bool is_character(uint32_t number) {
    return number <= LAST_CHARACTER && (number < 0xD800 || number > 0xDFFF);
}

static size_t encoded_length(uint32_t character) {
    return 1U + (character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
}

// Zero if the bytes do not start with a valid sequence of two or more.
static size_t decode_sequence(const uint8_t *bytes, size_t count, uint32_t *character) {
    const size_t length = 2U + (bytes[0] >= 0xE0) + (bytes[0] >= 0xF0);
    if (bytes[0] < 0xC0 || bytes[0] >= 0xF8 || length > count) return 0;
    *character = bytes[0] & (0x7FU >> length);
    for (size_t k = 1; k < length; k++) {
        if ((bytes[k] & 0xC0) != 0x80) return 0;
        *character = *character << 6 | (bytes[k] & 0x3FU);
    }
    return is_character(*character) && encoded_length(*character) == length ? length : 0;
}

size_t utf8_decode(const char *bytes, size_t count, uint32_t *character) {
    const size_t length = decode_sequence((const uint8_t *)bytes, count, character);
    if (length > 0) return length;
    *character = (uint8_t)bytes[0];
    return 1;
}

void utf8_append_character(Text *text, uint32_t character) {
    static const uint8_t first_bits[] = {0x00, 0xC0, 0xE0, 0xF0};
    const size_t length = encoded_length(character);
    uint8_t bytes[4];
    for (size_t k = length - 1; k > 0; k--, character >>= 6)
        bytes[k] = (uint8_t)(0x80 | (character & 0x3F));
    bytes[0] = (uint8_t)(first_bits[length - 1] | character);
    text_append_bytes(text, bytes, length);
}

void utf8_append_valid(Text *text, const char *bytes, size_t count) {
    for (size_t at = 0; at < count;) {
        uint32_t character = 0;
        at += utf8_decode(bytes + at, count - at, &character);
        utf8_append_character(text, character);
    }
}

static locale_t unicode;

static void load_unicode(void) { unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL); }

static size_t character_width(uint32_t character) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, load_unicode);
    const locale_t before = uselocale(unicode);
    const int width = wcwidth((wchar_t)character);
    uselocale(before);
    return width < 0 ? 1 : (size_t)width;
}

size_t utf8_width(const char *string) {
    const size_t count = strlen(string);
    size_t width = 0;
    for (size_t at = 0; at < count;) {
        uint32_t character = 0;
        at += utf8_decode(string + at, count - at, &character);
        width += character < 0x80 ? 1 : character_width(character);
    }
    return width;
}
