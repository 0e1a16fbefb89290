#include "base/utf8.h"

#include <locale.h>
#include <pthread.h>
#include <wchar.h>

enum { LAST_CHARACTER = 0x10FFFF };

static bool is_character(uint32_t number) {
    return number <= LAST_CHARACTER && (number < 0xD800 || number > 0xDFFF);
}

static size_t encoded_length(uint32_t character) {
    return 1U + (character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
}

// Zero if the bytes do not start with a valid sequence of two or more. No sequence holds a zero
// byte, so this reads past none.
static size_t decode_sequence(const uint8_t *bytes, uint32_t *character) {
    const size_t length = 2U + (bytes[0] >= 0xE0) + (bytes[0] >= 0xF0);
    if (bytes[0] < 0xC0 || bytes[0] >= 0xF8) return 0;
    *character = bytes[0] & (0x7FU >> length);
    for (size_t k = 1; k < length; k++) {
        if ((bytes[k] & 0xC0) != 0x80) return 0;
        *character = *character << 6 | (bytes[k] & 0x3FU);
    }
    return is_character(*character) && encoded_length(*character) == length ? length : 0;
}

uint32_t utf8_take(const char **at) {
    const uint8_t *bytes = (const uint8_t *)*at;
    uint32_t character = 0;
    const size_t length = decode_sequence(bytes, &character);
    *at += length > 0 ? length : 1;
    return length > 0 ? character : bytes[0];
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
    for (const char *at = bytes; count > 0 && at < bytes + count;)
        utf8_append_character(text, utf8_take(&at));
}

static locale_t unicode;

static void load_unicode(void) { unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL); }

static size_t character_width(uint32_t character) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (character < 0x80) return 1;
    pthread_once(&once, load_unicode);
    const locale_t before = uselocale(unicode);
    const int width = wcwidth((wchar_t)character);
    uselocale(before);
    return width < 0 ? 1 : (size_t)width;
}

size_t utf8_width(const char *string) {
    size_t width = 0;
    while (*string != '\0') width += character_width(utf8_take(&string));
    return width;
}
