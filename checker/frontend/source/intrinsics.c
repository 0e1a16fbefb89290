#include "frontend/source/intrinsics.h"

#include "base/interner.h"
#include "frontend/source/lines.h"
#include "frontend/source/outline.h"

#include <string.h>

// If the token closes the definition of a function, that one's name; else NOWHERE.
static size_t function_ending_at(const Outline *outline, size_t at) {
    if (outline->places[at].enclosing != NOWHERE || !outline_is(outline, at, "}")) return NOWHERE;
    const size_t opening = outline->places[at].partner;
    if (opening == NOWHERE || !outline_is(outline, opening - 1, ")")) return NOWHERE;
    const size_t parameters = outline->places[opening - 1].partner;
    return parameters != NOWHERE ? parameters - 1 : NOWHERE;
}

// From the end, since a function is defined before it is used.
void intrinsics_drop_unused(Text *preprocessed) {
    const char *text = text_string(preprocessed);
    ARRAY(bool) is_of_intrinsics = {0};
    for (Line line = lines_first(text); *line.start != '\0'; lines_advance(&line))
        ARRAY_PUSH(&is_of_intrinsics, lines_is_of_intrinsics(line));
    if (is_of_intrinsics.count == 0) return;
    Outline outline;
    outline_open(&outline, text);
    Interner needed = {0};
    for (size_t at = outline.lexed.code.count - 2; at != NOWHERE; at--) {
        const Token *token = outline_token(&outline, at);
        if (token->is_word) interner_add(&needed, token->start, token->length);
        const size_t name = function_ending_at(&outline, at);
        if (name == NOWHERE || !is_of_intrinsics.items[token->line - 1] ||
            interner_find(&needed, outline_token(&outline, name)->start,
                          outline_token(&outline, name)->length) != NOT_INTERNED)
            continue;
        size_t first = name;
        while (first > 1 && !outline_is(&outline, first - 1, "; }")) first--;
        for (; token >= outline_token(&outline, first); token--)
            memset(preprocessed->items + (token->start - text), ' ', token->length);
        at = first;
    }
    interner_release(&needed);
    outline_close(&outline);
    ARRAY_RELEASE(&is_of_intrinsics);
}
