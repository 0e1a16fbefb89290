// Without a byte-order mark, wide encodings show by their zero bytes: source text is mostly ASCII.
#include "frontend/source/encoding.h"

#include "base/utf8.h"

enum { BYTE_ORDER_MARK = 0xFEFF, DOS_END_OF_FILE = 0x1A };

typedef struct Encoding {
    size_t unit_size;
    bool is_big_endian;
} Encoding;

static uint32_t unit_at(const char *bytes, Encoding encoding) {
    uint32_t unit = 0;
    for (size_t k = 0; k < encoding.unit_size; k++)
        unit = unit << 8 | (uint8_t)bytes[encoding.is_big_endian ? k : encoding.unit_size - 1 - k];
    return unit;
}

static bool is_ascii_text(uint32_t unit) {
    return (unit >= ' ' && unit <= '~') || (unit >= '\t' && unit <= '\r');
}

static bool is_likely(const char *bytes, size_t count, Encoding encoding) {
    if (count == 0 || count % encoding.unit_size != 0) return false;
    if (unit_at(bytes, encoding) == BYTE_ORDER_MARK) return true;
    size_t ascii_count = 0;
    for (size_t at = 0; at < count; at += encoding.unit_size)
        ascii_count += is_ascii_text(unit_at(bytes + at, encoding));
    return 4 * ascii_count > count / encoding.unit_size;
}

static Encoding detect(const char *bytes, size_t count) {
    // The wider come first, since their mark begins with the narrower one's.
    static const Encoding wide[] = {{4, false}, {4, true}, {2, false}, {2, true}};
    for (size_t k = 0; k < sizeof wide / sizeof *wide; k++)
        if (is_likely(bytes, count, wide[k])) return wide[k];
    return (Encoding){.unit_size = 1};
}

// Gives the character's length in bytes.
static size_t decode_character(const char *bytes, size_t count, Encoding encoding,
                               uint32_t *character) {
    if (encoding.unit_size == 1) return utf8_decode(bytes, count, character);
    *character = unit_at(bytes, encoding);
    if (encoding.unit_size != 2 || count < 4 || *character >> 10 != 0xD800 >> 10)
        return encoding.unit_size;
    const uint32_t low = unit_at(bytes + 2, encoding);
    if (low >> 10 != 0xDC00 >> 10) return 2;
    *character = 0x10000 + ((*character & 0x3FF) << 10 | (low & 0x3FF));
    return 4;
}

// Stops before the character that would make the text longer than `most`. Gives the number of bytes
// used, or SIZE_MAX if they are not text.
static size_t decode(const char *bytes, size_t count, size_t most, Text *text) {
    const Encoding encoding = detect(bytes, count);
    uint32_t previous = 0;
    for (size_t at = 0; at < count;) {
        const size_t start = at;
        uint32_t character = 0;
        at += decode_character(bytes + at, count - at, encoding, &character);
        if (character == 0) return SIZE_MAX;
        // Files that were joined together have a mark at the start of a later line.
        const bool starts_line = previous == 0 || previous == '\n' || previous == '\r';
        if (character == BYTE_ORDER_MARK && starts_line) continue;
        if (character == DOS_END_OF_FILE && at == count) return start;
        if (character != '\n' || previous != '\r') {
            if (text->count >= most) return start;
            utf8_append_character(text, character == '\r' ? '\n' : character);
        }
        previous = character;
    }
    return count;
}

// Every header is read, and nearly all are plain ASCII, which needs no decoding.
bool encoding_decode(const char *bytes, size_t count, Text *text) {
    size_t plain = 0;
    while (plain < count && is_ascii_text((uint8_t)bytes[plain]) && bytes[plain] != '\r') plain++;
    if (count == 0 || plain < count) return decode(bytes, count, SIZE_MAX, text) != SIZE_MAX;
    text_append_bytes(text, bytes, count);
    return true;
}

size_t encoding_find(const Text *bytes, size_t offset) {
    Text text = {0};
    const size_t found = decode(bytes->items, bytes->count, offset, &text);
    text_release(&text);
    return found;
}

void encoding_append_like(const Text *bytes, const char *ascii, Text *encoded) {
    const Encoding encoding = detect(bytes->items, bytes->count);
    for (; *ascii != '\0'; ascii++) {
        char unit[sizeof(uint32_t)] = {0};
        unit[encoding.is_big_endian ? encoding.unit_size - 1 : 0] = *ascii;
        text_append_bytes(encoded, unit, encoding.unit_size);
    }
}
