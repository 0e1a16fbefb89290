#include "frontend/instrument/missing_results.h"

#include "frontend/source/lines.h"
#include "frontend/source/outline.h"

#include <string.h>

static bool is_warned_of(const OwnedStrings *warnings, Line line) {
    char *place = string_format("%s:%lu:", path_last_part(line.path), line.number);
    bool is = false;
    for (size_t index = 0; !is && index < warnings->count; index++)
        is = strstr(warnings->items[index], place) != NULL;
    release(place);
    return is;
}

// A warning is at a function's closing brace, or at a `return` that has no value.
static void write_mended(const char *text, const OwnedStrings *warnings, Text *mended) {
    Outline outline;
    outline_open(&outline, text);
    Line line = lines_first(text);
    for (size_t at = 1; at + 1 < outline.lexed.code.count; at++) {
        const Token *token = outline_token(&outline, at);
        const bool returns = token_is(token, "return") && token_is(token + 1, ";");
        const bool ends = token_is(token, "}") && outline.places[at].enclosing == NOWHERE;
        const size_t function = outline.places[at - 1].function;
        if ((!returns && !ends) || function == NOWHERE || outline_is(&outline, function, "main"))
            continue;
        while (line.start + line.length < token->start) lines_advance(&line);
        if (!is_warned_of(warnings, line)) continue;
        text_append_bytes(mended, text, (size_t)(token->start - text));
        text_append(mended, returns ? "do { picklock_no_result(); return; } while (0)"
                                    : "picklock_no_result(); }");
        text = token->start + token->length;
    }
    if (mended->count > 0) text_append(mended, text);
    outline_close(&outline);
}

bool missing_results_mend(Translation *translation, Text *mended, Error *error) {
    const Language language = translation_language(translation);
    if (language != LANGUAGE_C || compiler_is_clang(language)) return true;
    OwnedStrings *all = &translation->warnings;
    OwnedStrings warnings = {0};
    size_t kept = 0;
    for (size_t index = 0; index < all->count; index++)
        if (strstr(all->items[index], MISSING_RESULT_WARNING) != NULL)
            ARRAY_PUSH(&warnings, all->items[index]);
        else
            all->items[kept++] = all->items[index];
    all->count = kept;
    const bool ok = warnings.count == 0 || translation_preprocess(translation, error);
    if (ok && warnings.count > 0)
        write_mended(text_string(&translation->preprocessed), &warnings, mended);
    owned_strings_release(&warnings);
    return ok;
}
