#include "frontend/source/typography.h"

#include "base/utf8.h"
#include "frontend/source/language.h"
#include "frontend/source/tokens.h"

#include <string.h>

enum { MAX_FINDINGS = 20 };

typedef struct Lookalike {
    uint32_t first;
    uint32_t last;
    const char *name;
    const char *remedy;
} Lookalike;

static const Lookalike lookalikes[] = {
    {0x001A, 0x001A, "a DOS end-of-file mark", "delete it"},
    {0x001B, 0x001B, "the start of a terminal's colour code", "delete the code"},
    {0x00A0, 0x00A0, "a no-break space", "type a plain space"},
    {0x00AB, 0x00AB, "a typographic quote", "type \" or <<"},
    {0x00AD, 0x00AD, "a soft hyphen", "delete it"},
    {0x00B4, 0x00B4, "an acute accent", "type '"},
    {0x00BB, 0x00BB, "a typographic quote", "type \" or >>"},
    {0x00D7, 0x00D7, "a multiplication sign", "type *"},
    {0x2000, 0x200A, "a typographic space", "type a plain space"},
    {0x200B, 0x200F, "a zero-width character", "delete it"},
    {0x2010, 0x2012, "a typographic hyphen", "type -"},
    {0x2013, 0x2013, "an en dash", "type - or --"},
    {0x2014, 0x2015, "an em dash", "type - or --"},
    {0x2018, 0x201B, "a typographic quote", "type '"},
    {0x201C, 0x201F, "a typographic quote", "type \""},
    {0x2026, 0x2026, "an ellipsis", "type ... or the code that it stands for"},
    {0x2028, 0x2029, "a line separator", "start a new line"},
    {0x202F, 0x202F, "a narrow no-break space", "type a plain space"},
    {0x2060, 0x2060, "a zero-width character", "delete it"},
    {0x2190, 0x2190, "an arrow", "type ="},
    {0x2192, 0x2192, "an arrow", "type ->"},
    {0x2212, 0x2212, "a minus sign", "type -"},
    {0x2217, 0x2217, "a typographic asterisk", "type *"},
    {0x2260, 0x2260, "a not-equal sign", "type !="},
    {0x2264, 0x2264, "a less-or-equal sign", "type <="},
    {0x2265, 0x2265, "a greater-or-equal sign", "type >="},
    {0x3000, 0x3000, "an ideographic space", "type a plain space"},
    {0xFB00, 0xFB04, "a ligature", "type its letters one by one"},
    {0xFEFF, 0xFEFF, "a zero-width no-break space", "delete it"},
    {0xFF01, 0xFF5E, "a full-width character", "type the ASCII one"},
};

static const Lookalike stray_byte = {.name = "a byte that is not UTF-8",
                                     .remedy =
                                         "type the ASCII character, or save the file as UTF-8"};

// `length` is that of the character, in bytes.
static const Lookalike *find_lookalike(uint32_t character, size_t length) {
    if (character >= 0x80 && length == 1) return &stray_byte;
    for (size_t k = 0; k < COUNT_OF(lookalikes); k++)
        if (lookalikes[k].first <= character && character <= lookalikes[k].last)
            return &lookalikes[k];
    return NULL;
}

void typography_explain(const Source *source, const char *complaints, Text *explanation) {
    const char *at = text_string(&source->text);
    const char *const end = at + source->text.count;
    uint32_t line = 1;
    uint32_t findings = 0;
    const Lookalike *last_on_line = NULL;
    while (at < end && findings < MAX_FINDINGS) {
        const char *next =
            at + (*at == '"' || *at == '\'' ? token_length(at) : token_space_length(at));
        const uint32_t character = next == at ? utf8_take(&next) : 0;
        const Lookalike *found = find_lookalike(character, (size_t)(next - at));
        if (found != NULL && found != last_on_line &&
            strstr(complaints, intern_format("%s:%u:", path_last_part(source->path), line)) !=
                NULL) {
            text_format(explanation, "\n%s:%u: %s ", source->path, line, found->name);
            text_format(explanation, found == &stray_byte ? "(0x%02X)" : "(U+%04X)", character);
            text_format(explanation, " is not %s: %s",
                        language_of(source->path) == LANGUAGE_CPP ? "C++" : "C", found->remedy);
            last_on_line = found;
            findings++;
        }
        for (; at < next; at++) {
            if (*at != '\n') continue;
            line++;
            last_on_line = NULL;
        }
    }
}
