// Any bytes can be shown as UTF-8, and a source has LF line ends however it was saved.
#include "base/utf8.h"
#include "frontend/source/source.h"

#include <assert.h>
#include <string.h>

static bool repairs(const char *bytes, const char *wanted) {
    Text text = {0};
    utf8_append_valid(&text, bytes, strlen(bytes));
    const bool is_right = strcmp(text_string(&text), wanted) == 0;
    text_release(&text);
    return is_right;
}

// NULL is wanted of bytes that are not text.
static bool decodes(const char *bytes, size_t count, const char *wanted) {
    Text saved = {0};
    text_append_bytes(&saved, bytes, count);
    Source source;
    const bool is_text = source_from_bytes(&source, "f.c", &saved, NULL);
    const bool is_right =
        wanted == NULL ? !is_text : is_text && strcmp(text_string(&source.text), wanted) == 0;
    source_release(&source);
    text_release(&saved);
    return is_right;
}

#define DECODES(literal, wanted) decodes(literal, sizeof(literal) - 1, wanted)

int main(void) {
    assert(repairs("aé€😀", "aé€😀"));
    assert(repairs("caf\xE9", "café"));
    assert(repairs("\xC0\xAF", "À¯"));           // overlong
    assert(repairs("\xED\xB0\xA1", "í°¡"));      // a surrogate
    assert(repairs("\xF4\xA1\xA1\xA1", "ô¡¡¡")); // past the last character
    assert(repairs("\xE2\xA1", "â¡"));           // cut short

    assert(utf8_width("") == 0);
    assert(utf8_width("é→") == 2);
    assert(utf8_width("e\xCC\x81") == 1);
    assert(utf8_width("锁😀") == 4);

    assert(DECODES("", ""));
    assert(DECODES("\xEF\xBB\xBFx\r\ny\rz\n\r\n\r", "x\ny\nz\n\n\n"));
    assert(DECODES("caf\xE9", "caf\xE9"));
    assert(DECODES("\xFF\xFEx\0\r\0\n\0\x3D\xD8\x00\xDE", "x\n😀"));
    assert(DECODES("\xFE\xFF\0x\x20\xAC", "x€"));
    assert(DECODES("\xFE\xFF\0x\xD8\x3D\0y", NULL)); // half a surrogate pair
    assert(DECODES("\xFF\xFEx\0y", NULL));           // cut short
    assert(DECODES("x\0y\0", NULL));
    assert(DECODES("\xFF\xFE\0\0x\0\0\0", NULL));
    assert(DECODES("\177ELF\2\1\1\0\0\0\0\0", NULL));
    return 0;
}
